#include "solvers/solver.h"

void solver_create(solver *self, arena *memory, const starcomp_settings *settings,
                   const channel *truth, const channel *estimates, int first, int count) {
    self->settings = settings;
    self->truth = channel_view(truth, first, count);
    self->estimates = channel_view(estimates, first, count);
    problem_create(&self->problem, memory, &self->estimates, settings,
                   settings->robust ? settings->csi_error : 0);
    if (truth != estimates) {
        problem_create(&self->scoring, memory, &self->truth, settings, 0);
    }
    covariance_create(&self->covariance, memory, &self->problem);
    surface_create(&self->surface, memory, &self->problem, settings->phase_bits);
    ao_create(&self->ao, memory, &self->surface, &self->covariance);
    qn_create(&self->qn, memory, &self->ao, &self->covariance,
              protocols[settings->protocol].split != SPLIT_FIXED);
    self->progress = (solve_progress){.limit = settings->max_iterations,
                                      .trace = arena_reals(memory, settings->max_iterations)};
    self->seed = design_create(&self->problem, memory);
    self->continuous = design_create(&self->problem, memory);
    self->rounded = design_create(&self->problem, memory);
    self->best = design_create(&self->problem, memory);
    self->best_trace = arena_reals(memory, settings->max_iterations);
    self->reported = design_create(&self->problem, memory);
    self->amplitude = arena_reals(memory, count);
    self->strength = arena_reals(memory, count);
}

void solver_begin(solver *self, const channel *truth, const channel *estimates) {
    self->truth = channel_view(truth, self->truth.first, self->truth.K);
    self->estimates = channel_view(estimates, self->truth.first, self->truth.K);
    uncertainty_begin(&self->problem.uncertainty);
    self->status = STARCOMP_CONVERGED;
}

bool solver_run(solver *self, solver_stage *stage) {
    self->progress.iterations = 0;
    const starcomp_status status = stage(self);
    self->status = status == STARCOMP_CONVERGED ? self->status : status;
    return status == STARCOMP_CONVERGED || status == STARCOMP_MAX_ITERATIONS;
}

/* Lemma 2: the sum over the devices of 1 / (1 + |v_k|^2 |e_k|^2 / noise). */
static double orthogonal_mse(solver *self, problem *p, const design *x) {
    for (int k = 0; k < p->K; k++) {
        self->amplitude[k] = sqrt(abs2(x->v[k]) / p->noise);
    }
    matrix_row_norms(problem_form(p, DOUBLE, x->theta, self->amplitude), NULL, self->strength);
    double sum = 0;
    for (int k = 0; k < p->K; k++) {
        sum += 1 / (1 + self->strength[k]);
    }
    return sum;
}

static double mse_on(solver *self, problem *p) {
    problem_project(p, DOUBLE, self->reported.theta, self->reported.u, &self->ao.seen);
    return problem_mse(p, &self->reported, &self->ao.seen);
}

/* Zero exactly where no block of variables can improve, whatever the surface's constraints. */
static double stationarity(solver *self, double designed_mse) {
    ao_state *ao = &self->ao;
    ao->mse = designed_mse;
    double next = ao_iterate(ao);
    if (!isfinite(next)) { /* beyond double precision no better u can be found */
        design_copy(&self->problem, &self->reported, &ao->x);
        mse_on(self, &self->problem);
        next = ao_follow_receiver(ao);
    }
    return fmax(0, 1 - next / designed_mse);
}

void solver_report(solver *self, starcomp_result *result) {
    design *x = &self->reported;
    problem *truth = self->scoring.channel ? &self->scoring : &self->problem;
    design_copy(&self->problem, &self->ao.x, x);
    *result = (starcomp_result){
        .status = self->status,
        .iterations = self->progress.iterations,
        .mse = mse_on(self, truth),
        .u = x->u,
        .v = x->v,
        .theta_r = x->theta[REFLECT],
        .theta_t = x->theta[TRANSMIT],
        .trace = self->progress.trace,
    };
    if (self->status == STARCOMP_NUMERICAL_FAILURE || !isfinite(result->mse)) {
        result->status = STARCOMP_NUMERICAL_FAILURE;
        return;
    }
    result->mse_orthogonal = orthogonal_mse(self, truth, x);
    result->stationarity =
        stationarity(self, truth == &self->problem ? result->mse : mse_on(self, &self->problem));
}
