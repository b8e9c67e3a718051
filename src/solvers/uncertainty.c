#include "solvers/uncertainty.h"

#include "algebra/vector.h"

#include <math.h>

void uncertainty_create(uncertainty *self, arena *memory, const channel *estimates,
                        double csi_error) {
    const int K = estimates->K;
    const int M = estimates->M;
    *self = (uncertainty){.channel = estimates, .ratio = csi_error / (1 - csi_error)};
    self->of_h = arena_reals(memory, K);
    self->of_g = arena_reals(memory, K);
    self->spread = arena_reals(memory, K);
    self->variances = arena_reals(memory, K);
    self->weights = arena_reals(memory, K);
    self->load = arena_reals(memory, M);
    self->scratch = arena_vector(memory, M);
    for (int side = 0; side < SIDES; side++) {
        self->energy[side] = arena_reals(memory, M);
        self->surcharge[side] = arena_reals(memory, M);
    }
}

static const kernel_set *kernels_of(const uncertainty *self) {
    return self->channel->links[DOUBLE].h.algebra->kernels;
}

static int side_of(const uncertainty *self, int k) {
    return k < self->channel->Kr ? REFLECT : TRANSMIT;
}

void uncertainty_begin(uncertainty *self) {
    if (!uncertainty_counts(self)) {
        return;
    }
    const channel *c = self->channel;
    self->of_G = self->ratio * channel_mean_squares(c, self->of_h, self->of_g);
    for (int k = 0; k < c->K; k++) {
        self->of_h[k] *= self->ratio;
        self->of_g[k] *= self->ratio;
    }
    self->energy[REFLECT][0] = NAN; /* `spread` is for no surface yet */
}

/* The spread takes a pass over g, and changes only with the amplitudes. */
static void follow_amplitudes(uncertainty *self, cplx *const theta[SIDES]) {
    const channel *c = self->channel;
    bool same = true;
    for (int i = 0; same && i < SIDES * c->M; i++) {
        same = fabs(abs2(theta[i % SIDES][i / SIDES]) - self->energy[i % SIDES][i / SIDES]) < 1e-13;
    }
    for (int side = 0; !same && side < SIDES; side++) {
        const matrix g = channel_side(c, &c->links[DOUBLE].g, side);
        const int first = side * c->Kr;
        double total = 0;
        for (int m = 0; m < c->M; m++) {
            total += self->energy[side][m] = abs2(theta[side][m]);
        }
        matrix_row_norms(&g, self->energy[side], self->spread + first);
        for (int k = first; k < first + g.rows; k++) {
            self->spread[k] =
                self->of_h[k] + self->of_G * (self->spread[k] + self->of_g[k] * total);
        }
    }
}

void uncertainty_assess(uncertainty *self, cplx *const theta[SIDES], const cplx *u,
                        const cplx *at_elements) {
    if (!uncertainty_counts(self)) {
        return;
    }
    const channel *c = self->channel;
    follow_amplitudes(self, theta);
    double passed[SIDES] = {0, 0};
    for (int m = 0; m < c->M; m++) {
        for (int side = 0; side < SIDES; side++) {
            passed[side] += self->energy[side][m] * abs2(at_elements[m]);
        }
    }
    const double size = vector_dot(kernels_of(self), c->N, u, u);
    for (int k = 0; k < c->K; k++) {
        self->variances[k] = size * self->spread[k] + self->of_g[k] * passed[side_of(self, k)];
    }
}

/* sum weight_k var(g_k) over each side. */
static void weigh_incoming(const uncertainty *self, double incoming[SIDES]) {
    incoming[REFLECT] = incoming[TRANSMIT] = 0;
    for (int k = 0; k < self->channel->K; k++) {
        incoming[side_of(self, k)] += self->weights[k] * self->of_g[k];
    }
}

void uncertainty_weigh(uncertainty *self, cplx *const theta[SIDES]) {
    if (!uncertainty_counts(self)) {
        return;
    }
    double incoming[SIDES];
    weigh_incoming(self, incoming);
    follow_amplitudes(self, theta);
    self->extra_noise = kernels_of(self)->dot(self->channel->K, self->weights, self->spread);
    for (int m = 0; m < self->channel->M; m++) {
        self->load[m] = incoming[REFLECT] * self->energy[REFLECT][m] +
                        incoming[TRANSMIT] * self->energy[TRANSMIT][m];
    }
}

void uncertainty_price(uncertainty *self, const cplx *u, const cplx *at_elements) {
    if (!uncertainty_counts(self)) {
        return;
    }
    const channel *c = self->channel;
    const double size = vector_dot(kernels_of(self), c->N, u, u);
    double incoming[SIDES];
    weigh_incoming(self, incoming);
    for (int side = 0; side < SIDES; side++) {
        const matrix g = channel_side(c, &c->links[DOUBLE].g, side);
        double *surcharge = self->surcharge[side];
        matrix_column_norms(&g, self->weights + side * c->Kr, surcharge);
        for (int m = 0; m < c->M; m++) {
            surcharge[m] = self->of_G * size * (surcharge[m] + incoming[side]) +
                           incoming[side] * abs2(at_elements[m]);
        }
    }
}

void uncertainty_apply(uncertainty *self, precision precision, const cplx *u,
                       const cplx *at_elements, double factor, cplx *out) {
    if (!uncertainty_counts(self)) {
        return;
    }
    for (int m = 0; m < self->channel->M; m++) {
        self->scratch[m] = factor * self->load[m] * at_elements[m];
    }
    matrix_multiply_adjoint(&self->channel->links[precision].G, self->scratch, out);
    vector_axpby(kernels_of(self), self->channel->N, factor * self->extra_noise, u, 1, out);
}

void uncertainty_take_weights(uncertainty *self, const cplx *v) {
    for (int k = 0; uncertainty_counts(self) && k < self->channel->K; k++) {
        self->weights[k] = abs2(v[k]);
    }
}

double uncertainty_cost(const uncertainty *self, const cplx *v) {
    double cost = 0;
    for (int k = 0; uncertainty_counts(self) && k < self->channel->K; k++) {
        cost += abs2(v[k]) * self->variances[k];
    }
    return cost;
}
