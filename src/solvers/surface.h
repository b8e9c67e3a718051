/* What a surface may do: each kind's starting point and its best move for one element. */
#ifndef STARCOMP_SOLVERS_SURFACE_H
#define STARCOMP_SOLVERS_SURFACE_H

#include "solvers/problem.h"

typedef struct {
    const channel *channel;
    cplx *ratio; /* theta_t / theta_r where the two are tied, M */
} surface_state;

typedef enum {
    PHASES_TIED,       /* theta_t / theta_r is fixed */
    PHASES_QUADRATURE, /* it is +j or -j */
    PHASES_FREE
} phase_coupling;

typedef struct {
    phase_coupling coupling;
    /* The ratio that element m starts with. */
    cplx (*initial_ratio)(const channel *channel, int m);
    element_rule *update_element; /* its context is a surface_state */
} surface_rule;

extern const surface_rule surface_binary;    /* theta_t = +-j theta_r */
extern const surface_rule surface_random;    /* theta_t = q_random theta_r */
extern const surface_rule surface_uncoupled; /* theta_t is free */
extern const surface_rule surface_reflector; /* theta_t = 0 */

/* Moves a design to the nearest phases that the rule allows, and takes its ratios from there. */
void surface_snap(surface_state *state, const surface_rule *rule, design *x);

void surface_start(surface_state *state, const surface_rule *rule, design *x);

#endif
