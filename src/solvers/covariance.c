#include "solvers/covariance.h"

#include "algebra/vector.h"

#include <float.h>
#include <math.h>

void covariance_create(covariance *self, arena *memory, problem *problem) {
    const algebra *algebra = problem->channel->links[DOUBLE].h.algebra;
    const int loaded_rows = uncertainty_counts(&problem->uncertainty) ? problem->M : 0;
    const int rows = problem->K > loaded_rows ? problem->K : loaded_rows;
    const bool few_devices = loaded_rows == 0 && 2 * problem->K <= problem->N;
    const int order = few_devices ? problem->K : problem->N;
    *self = (covariance){.problem = problem, .kind = few_devices ? GRAM_OF_ROWS : GRAM_OF_COLUMNS};
    for (precision p = DOUBLE; p < PRECISIONS; p++) {
        self->system[p] = matrix_create(algebra, memory, p, order, order);
        self->loaded_G[p] = matrix_create(algebra, memory, p, loaded_rows, problem->N);
    }
    self->system[SINGLE].local.scale = 1 / problem->noise;
    self->amplitude = arena_reals(memory, rows);
    self->at_devices[0] = arena_vector(memory, problem->K);
    self->at_devices[1] = arena_vector(memory, problem->K);
    self->scratch = dense_scratch_create(algebra, memory, rows, problem->N);
}

double covariance_invert_cost(const covariance *self) {
    const double K = self->problem->K;
    const double N = self->problem->N;
    const double order = self->system[SINGLE].rows;
    return K * self->problem->M * N + K * N * order / 2 + order * order * order;
}

double covariance_precondition_cost(const covariance *self) {
    const double order = self->system[SINGLE].rows;
    return order * order + (self->kind == GRAM_OF_ROWS ? 2 * order * self->problem->N : 0);
}

/* Leaves B in the problem's `effective`. */
static matrix *form(covariance *self, precision precision, const design *x) {
    problem *p = self->problem;
    matrix *A = &self->system[precision];
    matrix_zero(A);
    for (int k = 0; k < p->K; k++) {
        self->amplitude[k] = sqrt(abs2(x->v[k]) / p->noise);
    }
    dense_add_gram(problem_form(p, precision, x->theta, self->amplitude), self->kind,
                   &self->scratch, A);
    if (uncertainty_counts(&p->uncertainty)) {
        for (int m = 0; m < p->M; m++) {
            self->amplitude[m] = sqrt(p->uncertainty.load[m] / p->noise);
        }
        matrix_scale(&p->channel->links[precision].G, self->amplitude, NULL,
                     &self->loaded_G[precision]);
        dense_add_gram(&self->loaded_G[precision], self->kind, &self->scratch, A);
    }
    dense_add_identity(1 + p->uncertainty.extra_noise / p->noise, A);
    return A;
}

bool covariance_invert(covariance *self, const design *x) {
    double trace;
    self->condition = dense_invert(form(self, SINGLE, x), &self->scratch, &trace);
    if (self->kind == GRAM_OF_ROWS) { /* Woodbury's difference cancels digits too */
        self->condition *= fmax(1, trace / self->problem->K);
    }
    return self->condition * FLT_EPSILON < 30; /* the estimate errs high, by about that much */
}

void covariance_precondition(const covariance *self, const cplx *r, cplx *out) {
    const problem *p = self->problem;
    if (self->kind == GRAM_OF_COLUMNS) {
        dense_apply_inverse(&self->system[SINGLE], &self->scratch, r, out);
        return;
    }
    /* (I + B^H B)^-1 = I - B^H (I + B B^H)^-1 B */
    vector_zero(p->K, self->at_devices[0]);
    matrix_multiply(&p->effective[SINGLE], r, self->at_devices[0]);
    dense_apply_inverse(&self->system[SINGLE], &self->scratch, self->at_devices[0],
                        self->at_devices[1]);
    vector_zero(p->N, out);
    matrix_multiply_adjoint(&p->effective[SINGLE], self->at_devices[1], out);
    vector_axpby(p->kernels, p->N, 1 / p->noise, r, -1, out);
}

bool covariance_solve(covariance *self, design *x) {
    problem *p = self->problem;
    matrix *A = form(self, DOUBLE, x);
    cplx *phases = self->at_devices[0]; /* E v / noise = B^H phases */
    for (int k = 0; k < p->K; k++) {
        phases[k] = x->v[k] / sqrt(abs2(x->v[k]) * p->noise);
    }
    if (self->kind == GRAM_OF_ROWS && !dense_solve(A, phases)) {
        return false;
    }
    vector_zero(p->N, x->u);
    matrix_multiply_adjoint(&p->effective[DOUBLE], phases, x->u);
    return self->kind == GRAM_OF_ROWS || dense_solve(A, x->u);
}
