/* The set that theta must lie in: a scheme's kind of surface, under a protocol and a phase grid. */
#ifndef STARCOMP_SOLVERS_SURFACE_H
#define STARCOMP_SOLVERS_SURFACE_H

#include "solvers/problem.h"
#include "solvers/protocols.h"

#include <math.h>

typedef enum {
    PHASES_TIED,       /* the phase of theta_t / theta_r is fixed */
    PHASES_QUADRATURE, /* it is that of +j or -j */
    PHASES_FREE
} phase_coupling;

typedef struct {
    phase_coupling coupling;
    bool random_ratio; /* theta_t / theta_r starts as q_random, not j q0 */
    int sides;         /* that it serves: 2; 1, at full amplitude whatever the protocol; or 0 */
    bool frozen;       /* it stays at its starting point */
} surface_rule;

typedef struct {
    problem *problem;
    phase_coupling coupling;
    split_freedom split;
    double amplitude[SIDES]; /* where the split is fixed, and to start from */
    cplx *ratio;             /* the phase of theta_t / theta_r, M */
    bool frozen;
    int start; /* 0 is the realization's own; the others are that, turned by fixed random phases */

    int levels;    /* of the phase grid; 0 without one */
    bool *on_grid; /* the elements that are held to it, M */
    bool any_on_grid;
} surface;

void surface_create(surface *self, arena *memory, problem *problem, int phase_bits);

/* No element is held to the grid after this, unless the surface is frozen. */
void surface_configure(surface *self, const surface_rule *rule, const protocol *protocol,
                       double beta_r);

/* Sets theta to the realization's starting point. */
void surface_start(surface *self, design *x);

/* Moves theta to the nearest point of the set, and takes the signs q from there. */
void surface_snap(surface *self, design *x);

/* Holds to the grid the elements within `reach` half-steps of it, and snaps; 1 holds them all. */
void surface_hold_to_grid(surface *self, design *x, double reach);

/* The nearest phase that element m may take. */
cplx surface_round(const surface *self, int m, cplx phase);

/* The unit number that minimises Re(conj(theta) eta); `otherwise` where all are equally good. */
static inline cplx opposing(cplx eta, cplx otherwise) {
    const double square = abs2(eta);
    /* The root and the division run side by side: this is the sweep's critical path. */
    return square > 0x1p-1000 ? eta * (sqrt(square) * (-1 / square)) : otherwise;
}

static inline cplx phase_of(cplx z) {
    return opposing(-z, 1);
}

#endif
