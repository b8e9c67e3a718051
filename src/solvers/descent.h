/* Preconditioned L-BFGS on the merit function, in rounds between updates of its multipliers. */
#ifndef STARCOMP_SOLVERS_DESCENT_H
#define STARCOMP_SOLVERS_DESCENT_H

#include "solvers/covariance.h"
#include "solvers/lbfgs.h"
#include "solvers/merit.h"
#include "solvers/surface.h"

/* What the surface may do in a descent, besides turning both phases of an element together. Frozen
 * surfaces, and the phases of elements on the grid, never move. */
typedef struct {
    bool phases_apart, split;
} freedom;

typedef struct {
    merit merit;
    merit_point here, trial;
    lbfgs memory;
    double *direction;
    double mse; /* as the multipliers estimate it */
    int rounds;

    /* The preconditioner: a covariance's inverse for u, and for each element a 2 x 2 block for its
     * phases and a number for its split. What may not move gets zeros. */
    const surface *surface;
    freedom freedom;
    covariance *covariance;
    bool inverted;
    double *own[ANGLES], *shared;
    double *energies; /* |g_k|^2, K */
} descent;

void descent_create(descent *self, arena *memory, const surface *surface, covariance *covariance,
                    bool splits);

/* From a design's u and theta (which may be here.x), whose MSE is about `mse`. A `soft` start
 * leaves that design far behind, and tends to find a better minimum. */
void descent_start(descent *self, const design *x, double mse, bool soft);

/* Comes before the first round, and after here.x was changed from outside. */
void descent_allow(descent *self, freedom freedom, double penalty);

/* Returns what the round gained, as a share of the MSE. */
double descent_round(descent *self);

#endif
