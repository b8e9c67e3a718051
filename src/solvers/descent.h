/* Preconditioned L-BFGS on the merit function, in rounds between updates of its multipliers. */
#ifndef STARCOMP_SOLVERS_DESCENT_H
#define STARCOMP_SOLVERS_DESCENT_H

#include "solvers/covariance.h"
#include "solvers/lbfgs.h"
#include "solvers/merit.h"

typedef struct {
    merit merit;
    merit_point here, trial;
    lbfgs memory;
    double *direction;
    double mse; /* as the multipliers estimate it */

    /* The preconditioner: a covariance's inverse for u, and a 2 x 2 block for each element. */
    covariance *covariance;
    bool inverted;
    bool tied; /* an element's two phases move together */
    double *own[SIDES], *shared;
    double *energies; /* |g_k|^2, K */
    int rounds;
} descent;

void descent_create(descent *self, arena *memory, problem *problem, covariance *covariance);

/* From a design's u and theta (here.x, to soften the function again), whose MSE is about `mse`. */
void descent_start(descent *self, const design *x, double mse);

/* Comes before the first round, and after here.x was changed from outside. */
void descent_set_coupling(descent *self, bool tied, double penalty);

/* Returns what the round gained, as a share of the MSE. */
double descent_round(descent *self);

#endif
