/* Who does what: the master, and groups of ranks_per_solve ranks whose leaders talk to it. */
#ifndef STARCOMP_ENGINE_TEAM_H
#define STARCOMP_ENGINE_TEAM_H

#include "util/failure.h"

/* Above this many ranks of one rank per solve, the master only dispatches. See docs/scaling.md. */
enum { SOLVING_MASTER_LIMIT = 256 };

typedef struct {
    int ranks_per_solve;
    int groups;
    bool master_solves; /* as the leader of group 0; otherwise it is in no group */
} team;

/* Groups take every rank, or every rank but the master. */
bool team_form(int ranks, int ranks_per_solve, team *out, failure *error);

/* -1 for a master that only dispatches. */
static inline int team_group_of(const team *self, int rank) {
    return self->master_solves ? rank / self->ranks_per_solve
           : rank == 0         ? -1
                               : (rank - 1) / self->ranks_per_solve;
}

static inline int team_leader_of(const team *self, int group) {
    return !self->master_solves + group * self->ranks_per_solve;
}

#endif
