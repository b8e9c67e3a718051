#include "solvers/surface.h"

#include "model/random.h"

void surface_create(surface *self, arena *memory, problem *problem, int phase_bits) {
    *self = (surface){.problem = problem, .levels = phase_bits > 0 ? 1 << phase_bits : 0};
    self->ratio = arena_vector(memory, problem->M);
    self->on_grid = arena_take(memory, problem->M, sizeof *self->on_grid);
}

/* In steps of the grid. */
static double grid_position(const surface *self, cplx phase) {
    return carg(phase) / (2 * M_PI) * self->levels;
}

static cplx nearest_level(const surface *self, cplx phase) {
    return self->levels ? unit_phasor(rint(grid_position(self, phase)) / self->levels) : phase;
}

cplx surface_round(const surface *self, int m, cplx phase) {
    return self->on_grid[m] ? nearest_level(self, phase) : phase;
}

void surface_configure(surface *self, const surface_rule *rule, const protocol *protocol,
                       double beta_r) {
    const channel *channel = self->problem->channel;
    const bool star = rule->sides == SIDES;
    const bool shared = star && protocol->conserves;
    self->coupling = star && protocol->uncouples ? PHASES_FREE : rule->coupling;
    self->split = star ? protocol->split : SPLIT_FIXED;
    self->amplitude[REFLECT] = shared ? sqrt(beta_r) : rule->sides > 0;
    self->amplitude[TRANSMIT] = shared ? sqrt(1 - beta_r) : star;
    for (int side = 0; side < SIDES; side++) {
        self->problem->dark[side] = self->amplitude[side] == 0 || self->problem->count[side] == 0;
    }
    self->frozen = rule->frozen;
    self->any_on_grid = rule->frozen && self->levels > 0;
    for (int m = 0; m < channel->M; m++) {
        self->on_grid[m] = self->any_on_grid;
        self->ratio[m] =
            rule->random_ratio ? nearest_level(self, channel->q_random[m]) : I * channel->q0[m];
    }
}

static cplx starting_phase(const surface *self, int m) {
    const cplx own = self->problem->channel->theta0[m];
    if (self->start == 0) {
        return own;
    }
    double uniform[4];
    random_uniforms((random_source){0, 0}, STREAM_RESTART, (uint64_t)self->start, (uint64_t)m,
                    uniform);
    return own * unit_phasor(uniform[0]);
}

void surface_start(surface *self, design *x) {
    const problem *p = self->problem;
    for (int m = 0; m < p->M; m++) {
        double amplitude[SIDES] = {self->amplitude[REFLECT], self->amplitude[TRANSMIT]};
        if (self->split == SPLIT_BINARY) { /* by q0, unless one side has all the devices */
            const bool reflects =
                p->count[TRANSMIT] == 0 || (p->count[REFLECT] > 0 && creal(p->channel->q0[m]) > 0);
            amplitude[REFLECT] = reflects;
            amplitude[TRANSMIT] = !reflects;
        }
        const cplx phase = starting_phase(self, m);
        x->theta[REFLECT][m] = amplitude[REFLECT] * phase;
        x->theta[TRANSMIT][m] = amplitude[TRANSMIT] * self->ratio[m] * phase;
    }
    if (self->any_on_grid) {
        surface_snap(self, x);
    }
}

static void nearest_amplitudes(const surface *self, const cplx theta[SIDES],
                               double amplitude[SIDES]) {
    const double energy[SIDES] = {abs2(theta[REFLECT]), abs2(theta[TRANSMIT])};
    for (int side = 0; side < SIDES; side++) {
        amplitude[side] = self->split == SPLIT_FIXED ? self->amplitude[side]
                          : self->split == SPLIT_BINARY
                              ? (energy[REFLECT] >= energy[TRANSMIT]) == (side == REFLECT)
                              : sqrt(energy[side] / (energy[REFLECT] + energy[TRANSMIT]));
    }
}

/* The phases of one element, before rounding. Under a coupling they follow the stronger side. */
static void nearest_phases(surface *self, int m, const cplx theta[SIDES],
                           const double amplitude[SIDES], cplx phase[SIDES]) {
    if (self->coupling == PHASES_FREE) {
        phase[REFLECT] = phase_of(theta[REFLECT]);
        phase[TRANSMIT] = phase_of(theta[TRANSMIT]);
        return;
    }
    if (self->coupling == PHASES_QUADRATURE) {
        self->ratio[m] = cimag(theta[TRANSMIT] * conj(theta[REFLECT])) < 0 ? -I : I;
    }
    phase[REFLECT] = phase_of(amplitude[REFLECT] * theta[REFLECT] +
                              amplitude[TRANSMIT] * conj(self->ratio[m]) * theta[TRANSMIT]);
    phase[TRANSMIT] = self->ratio[m] * phase[REFLECT];
}

void surface_snap(surface *self, design *x) {
    for (int m = 0; m < self->problem->M; m++) {
        const cplx theta[SIDES] = {x->theta[REFLECT][m], x->theta[TRANSMIT][m]};
        double amplitude[SIDES];
        cplx phase[SIDES];
        nearest_amplitudes(self, theta, amplitude);
        nearest_phases(self, m, theta, amplitude, phase);
        phase[REFLECT] = surface_round(self, m, phase[REFLECT]);
        phase[TRANSMIT] = self->coupling == PHASES_FREE ? surface_round(self, m, phase[TRANSMIT])
                                                        : self->ratio[m] * phase[REFLECT];
        for (int side = 0; side < SIDES; side++) {
            x->theta[side][m] = amplitude[side] * phase[side];
        }
    }
}

void surface_hold_to_grid(surface *self, design *x, double reach) {
    self->any_on_grid = true;
    for (int m = 0; m < self->problem->M; m++) {
        double farthest = 0;
        for (int side = 0; side < SIDES; side++) {
            const double position = grid_position(self, phase_of(x->theta[side][m]));
            farthest = fmax(farthest, 2 * fabs(position - rint(position)));
        }
        self->on_grid[m] = farthest <= reach;
    }
    surface_snap(self, x);
}
