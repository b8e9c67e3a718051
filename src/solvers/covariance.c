#include "solvers/covariance.h"

#include <float.h>
#include <math.h>

void covariance_create(covariance *self, const algebra *algebra, arena *memory, problem *problem) {
    *self = (covariance){.problem = problem};
    self->amplitude = arena_reals(memory, problem->K);
    for (precision p = DOUBLE; p < PRECISIONS; p++) {
        self->system[p] = matrix_create(algebra, memory, p, problem->N, problem->N);
    }
    self->system[SINGLE].local.scale = 1 / problem->noise;
    self->scratch = dense_scratch_create(algebra, memory, problem->K, problem->N);
}

static matrix *form(covariance *self, precision precision, const design *x) {
    problem *p = self->problem;
    for (int k = 0; k < p->K; k++) {
        self->amplitude[k] = sqrt(abs2(x->v[k]) / p->noise);
    }
    dense_gram(problem_form(p, precision, x->theta, self->amplitude), 1, &self->scratch,
               &self->system[precision]);
    return &self->system[precision];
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
