#include "solvers/covariance.h"

#include <float.h>
#include <math.h>

void covariance_create(covariance *self, arena *memory, problem *problem) {
    const algebra *algebra = problem->channel->links[DOUBLE].h.algebra;
    const int loaded_rows = uncertainty_counts(&problem->uncertainty) ? problem->M : 0;
    const int rows = problem->K > loaded_rows ? problem->K : loaded_rows;
    *self = (covariance){.problem = problem};
    self->amplitude = arena_reals(memory, rows);
    for (precision p = DOUBLE; p < PRECISIONS; p++) {
        self->system[p] = matrix_create(algebra, memory, p, problem->N, problem->N);
        self->loaded_G[p] = matrix_create(algebra, memory, p, loaded_rows, problem->N);
    }
    self->system[SINGLE].local.scale = 1 / problem->noise;
    self->scratch = dense_scratch_create(algebra, memory, rows, problem->N);
}

static matrix *form(covariance *self, precision precision, const design *x) {
    problem *p = self->problem;
    matrix *A = &self->system[precision];
    matrix_zero(A);
    for (int k = 0; k < p->K; k++) {
        self->amplitude[k] = sqrt(abs2(x->v[k]) / p->noise);
    }
    dense_add_gram(problem_form(p, precision, x->theta, self->amplitude), &self->scratch, A);
    if (uncertainty_counts(&p->uncertainty)) {
        for (int m = 0; m < p->M; m++) {
            self->amplitude[m] = sqrt(p->uncertainty.load[m] / p->noise);
        }
        matrix_scale(&p->channel->links[precision].G, self->amplitude, NULL,
                     &self->loaded_G[precision]);
        dense_add_gram(&self->loaded_G[precision], &self->scratch, A);
    }
    dense_add_identity(1 + p->uncertainty.extra_noise / p->noise, A);
    return A;
}

bool covariance_invert(covariance *self, const design *x) {
    self->condition = dense_invert(form(self, SINGLE, x), &self->scratch);
    return self->condition * FLT_EPSILON < 30; /* the estimate errs high, by about that much */
}

void covariance_precondition(const covariance *self, const cplx *r, cplx *out) {
    dense_apply_inverse(&self->system[SINGLE], &self->scratch, r, out);
}

bool covariance_solve(covariance *self, const design *x, cplx *b) {
    for (int n = 0; n < self->problem->N; n++) {
        b[n] /= self->problem->noise;
    }
    return dense_solve(form(self, DOUBLE, x), b);
}
