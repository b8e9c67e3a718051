#include "solvers/qn.h"

#include "algebra/vector.h"
#include "model/random.h"

enum {
    OPENING_ITERATIONS = 2,
    CLOSING_ITERATIONS = 3,
    QUICK_ROUNDS = 10,
    FREE_ROUNDS = 30,
    PENALTY_ROUNDS = 2
};

/* The penalty's path, in units of the MSE per element. */
static const double FIRST_PENALTY = 0.03;
static const double PENALTY_GROWTH = 1.5;
enum { PENALTY_STAGES = 9 };

void qn_create(qn_state *self, arena *memory, ao_state *ao, covariance *covariance) {
    self->ao = ao;
    descent_create(&self->descent, memory, ao->problem, covariance);
    self->best = design_create(ao->problem, memory);
}

/* The factor on u that minimises the MSE, by Newton's method on a convex piecewise quadratic. */
static double best_gain(const problem *p, const cplx *u, const projection *seen) {
    const double noise = p->noise * vector_dot(p->kernels, p->N, u, u);
    double gain = 0;
    for (int round = 0; round <= p->K; round++) {
        double sum = 0;
        double squares = noise;
        for (int k = 0; k < p->K; k++) {
            const double square = p->power * abs2(seen->at_devices[k]);
            if (gain * gain * square < 1) {
                sum += sqrt(square);
                squares += square;
            }
        }
        if (!(sum > gain * squares)) {
            break;
        }
        gain = sum / squares;
    }
    return gain;
}

/* Completes the feasible u and theta in ao->x with their best gain and v, and keeps the design if
 * it is the best so far. */
static void consider(qn_state *self) {
    ao_state *ao = self->ao;
    problem *p = ao->problem;
    problem_project(p, DOUBLE, ao->x.theta, ao->x.u, &ao->seen);
    const double gain = best_gain(p, ao->x.u, &ao->seen);
    for (int n = 0; n < p->N; n++) {
        ao->x.u[n] *= gain;
    }
    for (int k = 0; k < p->K; k++) {
        ao->seen.at_devices[k] *= gain;
        ao->x.v[k] = sqrt(p->power);
    }
    ao_update_transmitters(ao);
    ao->mse = problem_mse(p, &ao->x, &ao->seen);
    if (ao->mse < self->best_mse) {
        self->best_mse = ao->mse;
        design_copy(p, &ao->x, &self->best);
    }
}

/* Puts a design into ao->x, free of the drift that rounding leaves in its phases. */
static void take_feasible(qn_state *self, const design *x) {
    design_copy(self->ao->problem, x, &self->ao->x);
    surface_snap(&self->ao->surface, self->rule, &self->ao->x);
}

static void count_iteration(qn_state *self) {
    self->going = self->going && progress_record(self->progress, self->best_mse);
}

/* Rounds of descent, until they gain less than `tolerance` on average or `most` have run. Where the
 * phases are feasible the gain is that of the true MSE. */
static void descend(qn_state *self, bool tied, double penalty, double tolerance, int most) {
    const bool feasible = tied || self->rule->coupling == PHASES_FREE;
    double average_gain = 0;
    double lowest = INFINITY;
    descent_set_coupling(&self->descent, tied, penalty);
    for (int round = 0; self->going && round < most; round++) {
        double gain = descent_round(&self->descent);
        if (feasible) {
            take_feasible(self, &self->descent.here.x);
            consider(self);
            gain = fmax(0, 1 - self->ao->mse / lowest);
            lowest = fmin(lowest, self->ao->mse);
        }
        count_iteration(self);
        average_gain = (average_gain + gain) / 2;
        if (!(average_gain > tolerance)) {
            break;
        }
    }
}

static void alternate(qn_state *self, int iterations) {
    ao_state *ao = self->ao;
    receiver_reset(&ao->receiver);
    for (int i = 0; i < iterations && self->going; i++) {
        if (!isfinite(ao_iterate(ao, self->rule))) { /* beyond double precision: a matched filter */
            problem_combine(ao->problem, DOUBLE, ao->x.theta, ao->x.v, ao->x.u);
        }
        consider(self);
        count_iteration(self);
    }
}

/* Chooses q: frees the phases, and then draws them into quadrature by a growing penalty. */
static void choose_signs(qn_state *self, double tolerance) {
    descent *d = &self->descent;
    descend(self, true, 0, tolerance, QUICK_ROUNDS); /* so that a good design exists early */
    descent_start(d, &d->here.x, d->mse);
    descend(self, false, 0, 5 * tolerance, FREE_ROUNDS);
    double penalty = FIRST_PENALTY;
    for (int stage = 0; stage < PENALTY_STAGES; stage++) {
        descend(self, false, penalty * d->mse / d->merit.problem->M, tolerance, PENALTY_ROUNDS);
        penalty *= PENALTY_GROWTH;
    }
    surface_snap(&self->ao->surface, self->rule, &d->here.x);
}

/* From the design in ao->x. */
static void search(qn_state *self, double tolerance) {
    alternate(self, OPENING_ITERATIONS);
    descent_start(&self->descent, &self->ao->x, self->ao->mse);
    if (self->rule->coupling == PHASES_QUADRATURE) {
        choose_signs(self, tolerance);
    }
    descend(self, self->rule->coupling != PHASES_FREE, 0, tolerance, INT32_MAX);
    take_feasible(self, &self->best);
    alternate(self, CLOSING_ITERATIONS);
}

/* Further starts are the realization's own, turned by fixed pseudo-random phases. */
static void turn_start(const problem *p, int start, design *x) {
    for (int m = 0; m < p->M; m++) {
        double uniform[4];
        random_uniforms((random_source){0, 0}, STREAM_RESTART, (uint64_t)start, (uint64_t)m,
                        uniform);
        x->theta[REFLECT][m] *= unit_phasor(uniform[0]);
        x->theta[TRANSMIT][m] *= unit_phasor(uniform[0]);
    }
}

starcomp_status qn_run(qn_state *self, const surface_rule *rule, const starcomp_settings *settings,
                       solve_progress *progress) {
    ao_state *ao = self->ao;
    self->rule = rule;
    self->progress = progress;
    self->going = true;
    self->best_mse = INFINITY;
    for (int start = 0; start < settings->starts && self->going; start++) {
        ao_start(ao, rule);
        if (start > 0) {
            turn_start(ao->problem, start, &ao->x);
        }
        search(self, settings->relative_tolerance);
    }
    take_feasible(self, &self->best);
    receiver_reset(&ao->receiver);
    return self->going ? STARCOMP_CONVERGED : progress->end;
}
