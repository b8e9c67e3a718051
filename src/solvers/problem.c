#include "solvers/problem.h"

#include "algebra/dense.h"
#include "algebra/vector.h"
#include "model/parameters.h"

void problem_create(problem *self, arena *memory, const channel *channel,
                    const starcomp_settings *settings, double csi_error) {
    const algebra *algebra = channel->links[DOUBLE].h.algebra;
    *self = (problem){
        .kernels = algebra->kernels,
        .channel = channel,
        .K = channel->K,
        .M = channel->M,
        .N = channel->N,
        .first = {0, channel->Kr},
        .count = {channel->Kr, channel->K - channel->Kr},
        .power = settings_power_watts(settings),
        .noise = settings_noise_watts(settings),
    };
    for (int side = 0; side < SIDES; side++) {
        self->incident[side] = arena_vector(memory, self->M);
    }
    uncertainty_create(&self->uncertainty, memory, channel, csi_error);
    self->outgoing = arena_vector(memory, self->M);
    for (precision p = DOUBLE; p < PRECISIONS; p++) {
        self->weighted_g[p] = matrix_create(algebra, memory, p, self->K, self->M);
        self->effective[p] = matrix_create(algebra, memory, p, self->K, self->N);
    }
}

design design_create(const problem *self, arena *memory) {
    design x;
    x.u = arena_vector(memory, self->N);
    x.v = arena_vector(memory, self->K);
    x.theta[REFLECT] = arena_vector(memory, self->M);
    x.theta[TRANSMIT] = arena_vector(memory, self->M);
    return x;
}

void design_copy(const problem *self, const design *from, design *to) {
    if (from == to) {
        return;
    }
    vector_copy(self->N, from->u, to->u);
    vector_copy(self->K, from->v, to->v);
    vector_copy(self->M, from->theta[REFLECT], to->theta[REFLECT]);
    vector_copy(self->M, from->theta[TRANSMIT], to->theta[TRANSMIT]);
}

projection projection_create(const problem *self, arena *memory) {
    projection seen;
    seen.at_elements = arena_vector(memory, self->M);
    seen.at_devices = arena_vector(memory, self->K);
    return seen;
}

void problem_project(problem *self, precision precision, cplx *const theta[SIDES], const cplx *u,
                     projection *out) {
    const link_set *links = &self->channel->links[precision];
    vector_zero(self->M, out->at_elements);
    vector_zero(self->K, out->at_devices);
    matrix_multiply(&links->G, u, out->at_elements);
    matrix_multiply(&links->h, u, out->at_devices);
    for (int side = 0; side < SIDES; side++) {
        if (self->dark[side]) {
            continue;
        }
        const matrix g = channel_side(self->channel, &links->g, side);
        self->kernels->times(self->M, theta[side], out->at_elements, self->outgoing);
        matrix_multiply(&g, self->outgoing, out->at_devices + self->first[side]);
    }
}

void problem_combine(problem *self, precision precision, cplx *const theta[SIDES], const cplx *y,
                     cplx *out) {
    const link_set *links = &self->channel->links[precision];
    vector_zero(self->M, self->outgoing);
    for (int side = 0; side < SIDES; side++) {
        const matrix g = channel_side(self->channel, &links->g, side);
        vector_zero(self->M, self->incident[side]);
        if (!self->dark[side]) {
            matrix_multiply_adjoint(&g, y + self->first[side], self->incident[side]);
            self->kernels->add_conj_times(self->M, theta[side], self->incident[side],
                                          self->outgoing);
        }
    }
    vector_zero(self->N, out);
    matrix_multiply_adjoint(&links->h, y, out);
    matrix_multiply_adjoint(&links->G, self->outgoing, out);
}

const matrix *problem_form(problem *self, precision precision, cplx *const theta[SIDES],
                           const double *amplitude) {
    const link_set *links = &self->channel->links[precision];
    matrix *weighted_g = &self->weighted_g[precision];
    weighted_g->local.scale = 1 / links->G.local.scale; /* the product has scale 1 */
    for (int side = 0; side < SIDES; side++) {
        const matrix from = channel_side(self->channel, &links->g, side);
        matrix to = channel_side(self->channel, weighted_g, side);
        matrix_scale(&from, amplitude + self->first[side], theta[side], &to);
    }
    matrix_scale(&links->h, amplitude, NULL, &self->effective[precision]);
    dense_product(weighted_g, &links->G, &self->effective[precision]);
    return &self->effective[precision];
}

double problem_noise_cost(problem *self, const design *x, const projection *seen) {
    uncertainty_assess(&self->uncertainty, x->theta, x->u, seen->at_elements);
    return self->noise * vector_dot(self->kernels, self->N, x->u, x->u) +
           uncertainty_cost(&self->uncertainty, x->v);
}

double problem_mse(problem *self, const design *x, const projection *seen) {
    double mse = problem_noise_cost(self, x, seen);
    for (int k = 0; k < self->K; k++) {
        mse += abs2(conj(seen->at_devices[k]) * x->v[k] - 1);
    }
    return mse;
}
