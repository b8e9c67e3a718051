/* Everything that a scheme works with. */
#ifndef STARCOMP_SOLVERS_SOLVER_H
#define STARCOMP_SOLVERS_SOLVER_H

#include "solvers/qn.h"

typedef struct {
    const starcomp_settings *settings;
    problem problem;
    covariance covariance;
    ao_state ao; /* ao.x holds the design that a scheme returns */
    qn_state qn;
    solve_progress progress;
    design reported;
    double *amplitude, *strength; /* scratch, K each */
} solver;

void solver_create(solver *self, const algebra *algebra, arena *memory, const channel *channel,
                   const starcomp_settings *settings);

/* Fills in a result from the design that a scheme left, recomputing its figures. */
void solver_report(solver *self, const surface_rule *rule, starcomp_status status,
                   starcomp_result *result);

#endif
