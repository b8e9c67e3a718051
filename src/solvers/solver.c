#include "solvers/solver.h"

void solver_create(solver *self, const algebra *algebra, arena *memory, const channel *channel,
                   const starcomp_settings *settings) {
    self->settings = settings;
    problem_create(&self->problem, algebra, memory, channel, settings);
    covariance_create(&self->covariance, algebra, memory, &self->problem);
    ao_create(&self->ao, memory, &self->problem, &self->covariance);
    self->progress = (solve_progress){.limit = settings->max_iterations,
                                      .trace = arena_reals(memory, settings->max_iterations)};
}

static void fill_nan(int n, cplx *values) {
    for (int i = 0; i < n; i++) {
        values[i] = CMPLX(NAN, NAN);
    }
}

/* What a failed solve leaves behind depends on the solves before it, so none of it is shown. */
static void report_failure(solver *self, starcomp_result *result) {
    const problem *p = &self->problem;
    design *x = &self->ao.x;
    fill_nan(p->N, x->u);
    fill_nan(p->K, x->v);
    fill_nan(p->M, x->theta[REFLECT]);
    fill_nan(p->M, x->theta[TRANSMIT]);
    self->progress.trace[self->progress.iterations - 1] = NAN;
    result->status = STARCOMP_NUMERICAL_FAILURE;
    result->mse = NAN;
}

void solver_report(solver *self, starcomp_status status, starcomp_result *result) {
    design *x = &self->ao.x;
    *result = (starcomp_result){
        .status = status,
        .iterations = self->progress.iterations,
        .u = x->u,
        .v = x->v,
        .theta_r = x->theta[REFLECT],
        .theta_t = x->theta[TRANSMIT],
        .trace = self->progress.trace,
    };
    problem_project(&self->problem, DOUBLE, x->theta, x->u, &self->ao.seen);
    result->mse = problem_mse(&self->problem, x, &self->ao.seen);
    if (status == STARCOMP_NUMERICAL_FAILURE || !isfinite(result->mse)) {
        report_failure(self, result);
    }
}
