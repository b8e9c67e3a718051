#include "engine/team.h"

bool team_form(int ranks, int ranks_per_solve, team *out, failure *error) {
    const int spare = ranks_per_solve == 1 ? ranks > SOLVING_MASTER_LIMIT : ranks % ranks_per_solve;
    *out = (team){ranks_per_solve, (ranks - spare) / ranks_per_solve, spare == 0};
    return (out->groups > 0 && spare <= 1) ||
           refuse(error,
                  "ranks_per_solve = %d does not fit %d rank%s; start a multiple of %d, such as "
                  "mpirun -n %d, or one more for a master that only dispatches",
                  ranks_per_solve, ranks, ranks == 1 ? "" : "s", ranks_per_solve,
                  (out->groups + 1) * ranks_per_solve);
}
