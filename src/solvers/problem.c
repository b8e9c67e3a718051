#include "solvers/problem.h"

#include "algebra/dense.h"
#include "algebra/vector.h"
#include "model/parameters.h"

void problem_create(problem *self, const algebra *algebra, arena *memory, const channel *channel,
                    const starcomp_settings *settings) {
    *self = (problem){
        .kernels = algebra->kernels,
        .channel = channel,
        .K = settings->K,
        .M = settings->M,
        .N = settings->N,
        .first = {0, settings->Kr},
        .count = {settings->Kr, settings->K - settings->Kr},
        .power = settings_power_watts(settings),
        .noise = settings_noise_watts(settings),
    };
    for (int side = 0; side < SIDES; side++) {
        self->incident[side] = arena_vector(memory, self->M);
    }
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

static matrix side_of(const problem *self, const matrix *A, int side) {
    return matrix_rows(A, self->first[side], self->count[side]);
}

void problem_project(problem *self, precision precision, cplx *const theta[SIDES], const cplx *u,
                     projection *out) {
    const link_set *links = &self->channel->links[precision];
    vector_zero(self->M, out->at_elements);
    vector_zero(self->K, out->at_devices);
    matrix_multiply(&links->G, u, out->at_elements);
    matrix_multiply(&links->h, u, out->at_devices);
    for (int side = 0; side < SIDES; side++) {
        const matrix g = side_of(self, &links->g, side);
        self->kernels->times(self->M, theta[side], out->at_elements, self->outgoing);
        matrix_multiply(&g, self->outgoing, out->at_devices + self->first[side]);
    }
}

void problem_combine(problem *self, precision precision, cplx *const theta[SIDES], const cplx *y,
                     cplx *out) {
    const link_set *links = &self->channel->links[precision];
    vector_zero(self->M, self->outgoing);
    for (int side = 0; side < SIDES; side++) {
        const matrix g = side_of(self, &links->g, side);
        vector_zero(self->M, self->incident[side]);
        matrix_multiply_adjoint(&g, y + self->first[side], self->incident[side]);
        self->kernels->add_conj_times(self->M, theta[side], self->incident[side], self->outgoing);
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
        const matrix from = side_of(self, &links->g, side);
        matrix to = side_of(self, weighted_g, side);
        matrix_scale(&from, amplitude + self->first[side], theta[side], &to);
    }
    matrix_scale(&links->h, amplitude, NULL, &self->effective[precision]);
    dense_product(weighted_g, &links->G, &self->effective[precision]);
    return &self->effective[precision];
}

double problem_mse(const problem *self, const design *x, const projection *seen) {
    double mse = self->noise * vector_dot(self->kernels, self->N, x->u, x->u);
    for (int k = 0; k < self->K; k++) {
        mse += abs2(conj(seen->at_devices[k]) * x->v[k] - 1);
    }
    return mse;
}
