/* Everything that a scheme works with, for one use of the channel. */
#ifndef STARCOMP_SOLVERS_SOLVER_H
#define STARCOMP_SOLVERS_SOLVER_H

#include "solvers/qn.h"

typedef struct {
    const starcomp_settings *settings;
    channel truth, estimates; /* views of the devices that send */
    problem problem;          /* on the estimates */
    problem scoring;          /* on the truth, where that is something else */
    covariance covariance;
    surface surface;
    ao_state ao; /* ao.x is the design, and ao.mse its value, between stages and at the end */
    qn_state qn;
    solve_progress progress; /* of the latest stage */
    starcomp_status status;  /* the worst of the stages */

    double *best_trace;                               /* of `best`, among several attempts */
    design seed, continuous, rounded, best, reported; /* kept between stages */
    double *amplitude, *strength;                     /* scratch, K each */
} solver;

/* For the devices [first, first + count) of two channels, which may be one and the same. */
void solver_create(solver *self, arena *memory, const starcomp_settings *settings,
                   const channel *truth, const channel *estimates, int first, int count);

/* For a new solve. */
void solver_begin(solver *self, const channel *truth, const channel *estimates);

/* One run of iterations from ao.x, which it leaves feasible and no worse. */
typedef starcomp_status solver_stage(solver *self);

/* False if the solve is over: interrupted, or failed. */
bool solver_run(solver *self, solver_stage *stage);

/* Fills in a result from the final design, scored on the true channels. */
void solver_report(solver *self, starcomp_result *result);

#endif
