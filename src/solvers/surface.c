#include "solvers/surface.h"

#include <math.h>

/* The unit number that minimises Re(conj(theta) eta); `current` where all are equally good. */
static cplx opposing(cplx eta, cplx current) {
    const double square = abs2(eta);
    /* The root and the division run side by side: this is the sweep's critical path. */
    return square > 0x1p-1000 ? eta * (sqrt(square) * (-1 / square)) : current;
}

static void update_tied(void *context, int m, element_state *e) {
    const cplx ratio = ((surface_state *)context)->ratio[m];
    e->theta[REFLECT] =
        opposing(e->eta[REFLECT] + conj(ratio) * e->eta[TRANSMIT], e->theta[REFLECT]);
    e->theta[TRANSMIT] = ratio * e->theta[REFLECT];
}

static void update_binary(void *context, int m, element_state *e) {
    update_tied(context, m, e);
    if (creal(conj(e->theta[TRANSMIT]) * e->eta[TRANSMIT]) > 0) {
        ((surface_state *)context)->ratio[m] *= -1;
        e->theta[TRANSMIT] *= -1;
    }
}

static void update_uncoupled(void *context, int m, element_state *e) {
    (void)context;
    (void)m;
    for (int side = 0; side < SIDES; side++) {
        e->theta[side] = opposing(e->eta[side], e->theta[side]);
    }
}

static cplx quadrature_ratio(const channel *channel, int m) {
    return I * channel->q0[m];
}

static cplx random_ratio(const channel *channel, int m) {
    return channel->q_random[m];
}

static cplx zero_ratio(const channel *channel, int m) {
    (void)channel;
    (void)m;
    return 0;
}

const surface_rule surface_binary = {PHASES_QUADRATURE, quadrature_ratio, update_binary};
const surface_rule surface_random = {PHASES_TIED, random_ratio, update_tied};
const surface_rule surface_uncoupled = {PHASES_FREE, quadrature_ratio, update_uncoupled};
const surface_rule surface_reflector = {PHASES_TIED, zero_ratio, update_tied};

void surface_start(surface_state *state, const surface_rule *rule, design *x) {
    for (int m = 0; m < state->channel->M; m++) {
        state->ratio[m] = rule->initial_ratio(state->channel, m);
        x->theta[REFLECT][m] = state->channel->theta0[m];
        x->theta[TRANSMIT][m] = state->ratio[m] * x->theta[REFLECT][m];
    }
}

void surface_snap(surface_state *state, const surface_rule *rule, design *x) {
    for (int m = 0; m < state->channel->M; m++) {
        cplx *reflected = &x->theta[REFLECT][m];
        cplx *transmitted = &x->theta[TRANSMIT][m];
        if (rule->coupling == PHASES_FREE) {
            *reflected = opposing(-*reflected, 1);
            *transmitted = opposing(-*transmitted, 1);
            continue;
        }
        if (rule->coupling == PHASES_QUADRATURE) {
            state->ratio[m] = cimag(*transmitted * conj(*reflected)) < 0 ? -I : I;
        }
        *reflected = opposing(-(*reflected + conj(state->ratio[m]) * *transmitted), 1);
        *transmitted = state->ratio[m] * *reflected;
    }
}
