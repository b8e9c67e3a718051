#include "solvers/descent.h"

#include "algebra/vector.h"

#include <math.h>

enum { STEPS_PER_ROUND = 10, REFRESH_INTERVAL = 16, MOST_BACKTRACKS = 12 };

/* Softness is how far a typical device's target lies beyond 1. It starts large, which leads to
 * better minima, and halves each round toward its final value. */
static const double FIRST_SOFTNESS = 3;
static const double FINAL_SOFTNESS = 0.05;

/* The preconditioner's weights, found by experiment; a factor of three either way matters little.
 * Devices below their targets count in full, the others in part, since they come and go. */
static const double RECEIVER_WEIGHT = 0.1;
static const double PHASE_WEIGHT = 0.3;
static const double SLACK_DEVICE_WEIGHT = 0.3;

void descent_create(descent *self, arena *memory, const surface *surface, covariance *covariance,
                    bool splits) {
    problem *problem = surface->problem;
    *self = (descent){.surface = surface, .covariance = covariance};
    merit_create(&self->merit, memory, problem, splits);
    self->here = merit_point_create(&self->merit, memory);
    self->trial = merit_point_create(&self->merit, memory);
    lbfgs_create(&self->memory, problem->kernels, memory, self->merit.length);
    self->direction = arena_reals(memory, self->merit.length);
    for (int kind = 0; kind < ANGLES; kind++) {
        self->own[kind] = arena_reals(memory, problem->M);
    }
    self->shared = arena_reals(memory, problem->M);
    self->energies = arena_reals(memory, problem->K);
}

static void precondition(void *context, const double *in, double *out) {
    const descent *self = context;
    const problem *p = self->merit.problem;
    if (self->inverted) {
        covariance_precondition(self->covariance, (const cplx *)in, (cplx *)out);
    } else {
        vector_axpby(p->kernels, p->N, 1 / p->noise, (const cplx *)in, 0, (cplx *)out);
    }
    const int r = self->merit.angles[REFLECT];
    const int t = self->merit.angles[TRANSMIT];
    for (int m = 0; m < p->M; m++) {
        out[r + m] = self->own[REFLECT][m] * in[r + m] + self->shared[m] * in[t + m];
        out[t + m] = self->shared[m] * in[r + m] + self->own[TRANSMIT][m] * in[t + m];
    }
    const int split = self->merit.angles[ANGLE_SPLIT];
    for (int m = 0; self->freedom.split && m < p->M; m++) {
        out[split + m] = self->own[ANGLE_SPLIT][m] * in[split + m];
    }
}

/* In the merit function's curvature, |u^H e_k|^2 has this weight. */
static double device_weight(const descent *self, int k) {
    return self->merit.firmness * self->merit.problem->power *
           (self->here.shortfall[k] > 0 ? 1 : SLACK_DEVICE_WEIGHT);
}

static void refresh_receiver_block(descent *self) {
    const problem *p = self->merit.problem;
    for (int k = 0; k < p->K; k++) {
        self->here.x.v[k] = sqrt(RECEIVER_WEIGHT * device_weight(self, k));
    }
    if (uncertainty_counts(&p->uncertainty)) { /* the errors weigh in as in the true function */
        for (int k = 0; k < p->K; k++) {
            p->uncertainty.weights[k] = fmax(0, self->here.weights[k]);
        }
        uncertainty_weigh(&self->merit.problem->uncertainty, self->here.x.theta);
    }
    self->inverted = covariance_invert(self->covariance, &self->here.x);
}

/* Each block is the inverse of [r + penalty, -penalty; -penalty, t + penalty], with r and t the
 * curvatures of the element's phases. Tied phases are its limit for an infinite penalty. */
static void refresh_phase_blocks(descent *self) {
    const problem *p = self->merit.problem;
    double stiffness[SIDES] = {0, 0};
    for (int side = 0; side < SIDES; side++) {
        for (int k = p->first[side]; k < p->first[side] + p->count[side]; k++) {
            stiffness[side] += PHASE_WEIGHT * device_weight(self, k) * self->energies[k] / p->M;
        }
    }
    const double least = PHASE_WEIGHT * self->mse / p->M;
    const double mean =
        vector_dot(p->kernels, p->M, self->here.seen.at_elements, self->here.seen.at_elements) /
        p->M;
    const double penalty = self->freedom.split ? 0 : self->merit.penalty;
    for (int m = 0; m < p->M; m++) {
        const double seen = (mean + abs2(self->here.seen.at_elements[m])) / 2;
        const double r = least + stiffness[REFLECT] * seen * abs2(self->here.x.theta[REFLECT][m]);
        const double t = least + stiffness[TRANSMIT] * seen * abs2(self->here.x.theta[TRANSMIT][m]);
        const double determinant = r * t + penalty * (r + t);
        const bool held = self->surface->frozen || self->surface->on_grid[m];
        const bool apart = self->freedom.phases_apart && !held;
        self->shared[m] = held ? 0 : apart ? penalty / determinant : 1 / (r + t);
        self->own[REFLECT][m] = self->shared[m] + (apart ? t / determinant : 0);
        self->own[TRANSMIT][m] = self->shared[m] + (apart ? r / determinant : 0);
        if (self->freedom.split) {
            self->own[ANGLE_SPLIT][m] =
                1 / (2 * least + (stiffness[REFLECT] + stiffness[TRANSMIT]) * seen / 2 +
                     self->merit.penalty);
        }
    }
}

static double firmness_for(const descent *self) {
    const double softness = FINAL_SOFTNESS + ldexp(FIRST_SOFTNESS, -self->rounds);
    return fmin(1, self->mse / (self->merit.problem->K * softness));
}

void descent_start(descent *self, const design *x, double mse, bool soft) {
    problem *p = self->merit.problem;
    design_copy(p, x, &self->here.x);
    matrix_row_norms(&p->channel->links[DOUBLE].g, NULL, self->energies);
    self->mse = mse;
    self->rounds = soft ? 0 : REFRESH_INTERVAL;
    self->freedom = (freedom){false, false};
    lbfgs_forget(&self->memory);
    merit_retarget(&self->merit, NULL, firmness_for(self));
}

void descent_allow(descent *self, freedom freedom, double penalty) {
    if (freedom.phases_apart != self->freedom.phases_apart ||
        freedom.split != self->freedom.split) {
        lbfgs_forget(&self->memory);
    }
    cplx *const *theta = self->here.x.theta;
    for (int m = 0; freedom.split && !self->freedom.split && m < self->merit.problem->M; m++) {
        self->here.axis[m] =
            opposing(-theta[TRANSMIT][m] * conj(theta[REFLECT][m]), self->surface->ratio[m]);
    }
    self->freedom = freedom;
    self->merit.split_free = freedom.split;
    self->merit.penalty = penalty;
    merit_evaluate(&self->merit, &self->here);
}

/* One step, shortened until it lowers the merit function. False if none does. */
static bool step(descent *self) {
    merit *f = &self->merit;
    lbfgs_direction(&self->memory, self->here.gradient, precondition, self, self->direction);
    const double slope = f->problem->kernels->dot(f->length, self->direction, self->here.gradient);
    double length = 1;
    for (int attempt = 0; slope < 0 && attempt < MOST_BACKTRACKS; attempt++) {
        merit_move(f, &self->here, length, self->direction, &self->trial);
        merit_evaluate(f, &self->trial);
        const double gain = self->here.value - self->trial.value;
        if (gain > -1e-4 * length * slope) {
            merit_differentiate(f, &self->trial);
            lbfgs_learn(&self->memory, length, self->direction, self->here.gradient,
                        self->trial.gradient, precondition, self);
            const merit_point left = self->here;
            self->here = self->trial;
            self->trial = left;
            return true;
        }
        length *= fmin(0.5, fmax(0.1, 0.5 * length * slope / (gain + length * slope)));
    }
    lbfgs_forget(&self->memory);
    return false;
}

double descent_round(descent *self) {
    const problem *p = self->merit.problem;
    const int round = self->rounds++;
    if (round % REFRESH_INTERVAL == 0 || round == 2 ||
        round == 8) { /* the firmness rises early on */
        refresh_receiver_block(self);
    }
    refresh_phase_blocks(self);
    merit_differentiate(&self->merit, &self->here);
    const double before = self->here.value;
    for (int i = 0; i < STEPS_PER_ROUND && step(self); i++) {
    }
    const double gain = before - self->here.value;
    self->mse =
        self->here.floor + self->merit.firmness * self->merit.firmness * p->power *
                               p->kernels->dot(p->K, self->here.shortfall, self->here.shortfall);
    const double moved = merit_retarget(&self->merit, &self->here, firmness_for(self));
    merit_reevaluate(&self->merit, &self->here);
    return (gain + moved) / self->mse;
}
