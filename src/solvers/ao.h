/* The paper's alternating optimisation. */
#ifndef STARCOMP_SOLVERS_AO_H
#define STARCOMP_SOLVERS_AO_H

#include "solvers/progress.h"
#include "solvers/receiver.h"
#include "solvers/surface.h"

typedef struct {
    problem *problem;
    surface *surface;
    design x;
    projection seen; /* of x.u, before the surface's pass */
    double mse;
    receiver receiver;
    cplx *residual[SIDES]; /* see sweep_pass */
    double *weight[SIDES];
} ao_state;

void ao_create(ao_state *state, arena *memory, surface *surface, covariance *covariance);

/* Full power, and the realization's starting phases. */
void ao_start(ao_state *state);

/* Goes on from a copy of this design, which may be state->x, moved into the surface's set. */
void ao_adopt(ao_state *state, const design *x);

/* One alternating pass. No step can raise the MSE. Returns it, or NaN on a numerical failure. */
double ao_iterate(ao_state *state);

/* Step 2 alone, and steps 2 and 3, for the u whose projection is in `seen`. */
void ao_update_transmitters(ao_state *state);
double ao_follow_receiver(ao_state *state);

/* Iterates until the MSE falls by less than epsilon. */
starcomp_status ao_run(ao_state *state, double epsilon, solve_progress *progress);

#endif
