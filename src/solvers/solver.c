#include "solvers/solver.h"

void solver_create(solver *self, const algebra *algebra, arena *memory, const channel *channel,
                   const starcomp_settings *settings) {
    self->settings = settings;
    problem_create(&self->problem, algebra, memory, channel, settings);
    covariance_create(&self->covariance, algebra, memory, &self->problem);
    ao_create(&self->ao, memory, &self->problem, &self->covariance);
    qn_create(&self->qn, memory, &self->ao, &self->covariance);
    self->progress = (solve_progress){.limit = settings->max_iterations,
                                      .trace = arena_reals(memory, settings->max_iterations)};
    self->reported = design_create(&self->problem, memory);
    self->amplitude = arena_reals(memory, settings->K);
    self->strength = arena_reals(memory, settings->K);
}

/* Lemma 2: the sum over the devices of 1 / (1 + |v_k|^2 |e_k|^2 / noise). */
static double orthogonal_mse(solver *self, const design *x) {
    problem *p = &self->problem;
    for (int k = 0; k < p->K; k++) {
        self->amplitude[k] = sqrt(abs2(x->v[k]) / p->noise);
    }
    matrix_row_norms(problem_form(p, DOUBLE, x->theta, self->amplitude), self->strength);
    double sum = 0;
    for (int k = 0; k < p->K; k++) {
        sum += 1 / (1 + self->strength[k]);
    }
    return sum;
}

/* Zero exactly where no block of variables can improve, whatever the surface's constraints. */
static double stationarity(solver *self, const surface_rule *rule, double mse) {
    ao_state *ao = &self->ao;
    ao->mse = mse;
    double next = ao_iterate(ao, rule);
    if (!isfinite(next)) { /* beyond double precision no better u can be found */
        design_copy(&self->problem, &self->reported, &ao->x);
        problem_project(&self->problem, DOUBLE, ao->x.theta, ao->x.u, &ao->seen);
        next = ao_follow_receiver(ao, rule);
    }
    return fmax(0, 1 - next / mse);
}

static void fill_nan(int n, cplx *values) {
    for (int i = 0; i < n; i++) {
        values[i] = CMPLX(NAN, NAN);
    }
}

/* What a failed solve leaves behind depends on the solves before it, so none of it is shown. */
static void report_failure(solver *self, starcomp_result *result) {
    const problem *p = &self->problem;
    design *x = &self->reported;
    fill_nan(p->N, x->u);
    fill_nan(p->K, x->v);
    fill_nan(p->M, x->theta[REFLECT]);
    fill_nan(p->M, x->theta[TRANSMIT]);
    self->progress.trace[self->progress.iterations - 1] = NAN;
    result->status = STARCOMP_NUMERICAL_FAILURE;
    result->mse = result->mse_orthogonal = result->stationarity = NAN;
}

void solver_report(solver *self, const surface_rule *rule, starcomp_status status,
                   starcomp_result *result) {
    design *x = &self->reported;
    design_copy(&self->problem, &self->ao.x, x);
    problem_project(&self->problem, DOUBLE, x->theta, x->u, &self->ao.seen);
    *result = (starcomp_result){
        .status = status,
        .iterations = self->progress.iterations,
        .mse = problem_mse(&self->problem, x, &self->ao.seen),
        .u = x->u,
        .v = x->v,
        .theta_r = x->theta[REFLECT],
        .theta_t = x->theta[TRANSMIT],
        .trace = self->progress.trace,
    };
    if (status == STARCOMP_NUMERICAL_FAILURE || !isfinite(result->mse)) {
        report_failure(self, result);
        return;
    }
    result->mse_orthogonal = orthogonal_mse(self, x);
    result->stationarity = stationarity(self, rule, result->mse);
}
