#include "solvers/qn.h"

#include "algebra/vector.h"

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

void qn_create(qn_state *self, arena *memory, ao_state *ao, covariance *covariance, bool splits) {
    self->ao = ao;
    descent_create(&self->descent, memory, ao->surface, covariance, splits);
    self->best = design_create(ao->problem, memory);
}

/* The factor on u that minimises the MSE, by Newton's method on a convex piecewise quadratic. */
static double best_gain(problem *p, const design *x, const projection *seen) {
    const double noise = p->noise * vector_dot(p->kernels, p->N, x->u, x->u);
    uncertainty_assess(&p->uncertainty, x->theta, x->u, seen->at_elements);
    double gain = 0;
    for (int round = 0; round <= p->K; round++) {
        double sum = 0;
        double squares = noise;
        for (int k = 0; k < p->K; k++) {
            const double signal = p->power * abs2(seen->at_devices[k]);
            const double total = signal + p->power * p->uncertainty.variances[k];
            if (gain * gain * total * total < signal) { /* at full power */
                sum += sqrt(signal);
                squares += total;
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
    const double gain = best_gain(p, &ao->x, &ao->seen);
    for (int n = 0; n < p->N; n++) {
        ao->x.u[n] *= gain;
    }
    for (int m = 0; m < p->M; m++) {
        ao->seen.at_elements[m] *= gain;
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

static void count_iteration(qn_state *self) {
    self->going = self->going && progress_record(self->progress, self->best_mse);
}

/* What the surface's own set allows. */
static freedom feasible_freedom(const surface *surface) {
    return (freedom){surface->coupling == PHASES_FREE,
                     surface->split == SPLIT_CONTINUOUS && !surface->frozen};
}

/* Rounds of descent within the surface's set, until the MSE falls by less than the tolerance on
 * average, or `most` have run. */
static void descend(qn_state *self, int most) {
    double average_gain = 1;
    double lowest = INFINITY;
    descent_allow(&self->descent, feasible_freedom(self->ao->surface), 0);
    for (int round = 0; self->going && round < most && average_gain > self->tolerance; round++) {
        descent_round(&self->descent);
        ao_adopt(self->ao, &self->descent.here.x);
        consider(self);
        count_iteration(self);
        average_gain = (average_gain + (round > 0 ? fmax(0, 1 - self->ao->mse / lowest) : 0)) / 2;
        lowest = fmin(lowest, self->ao->mse);
    }
}

/* The same outside the set, where only the merit function's own gain is known. */
static void descend_relaxed(qn_state *self, freedom relaxed, double penalty, double tolerance,
                            int most) {
    double average_gain = 0;
    descent_allow(&self->descent, relaxed, penalty);
    for (int round = 0; self->going && round < most && (round == 0 || average_gain > tolerance);
         round++) {
        average_gain = (average_gain + descent_round(&self->descent)) / 2;
        count_iteration(self);
    }
}

static void alternate(qn_state *self, int iterations) {
    ao_state *ao = self->ao;
    for (int i = 0; i < iterations && self->going; i++) {
        if (!isfinite(ao_iterate(ao))) { /* beyond double precision: a matched filter */
            problem_combine(ao->problem, DOUBLE, ao->x.theta, ao->x.v, ao->x.u);
        }
        consider(self);
        count_iteration(self);
    }
}

/* Makes each element's binary choice, of its sign q or of its side: lets the element go between
 * the two, and then draws it to one by a growing penalty. */
static void choose(qn_state *self) {
    descent *d = &self->descent;
    surface *surface = self->ao->surface;
    const freedom relaxed = {.phases_apart = true, .split = surface->split == SPLIT_BINARY};
    const double overlap = surface->amplitude[REFLECT] * surface->amplitude[TRANSMIT];
    if (surface->frozen ||
        !(relaxed.split || (surface->coupling == PHASES_QUADRATURE && overlap > 0))) {
        return;
    }
    descend(self, QUICK_ROUNDS); /* so that a good design exists early */
    descent_start(d, &d->here.x, d->mse, true);
    descend_relaxed(self, relaxed, 0, 5 * self->tolerance, FREE_ROUNDS);
    double penalty = FIRST_PENALTY / (overlap * overlap);
    for (int stage = 0; stage < PENALTY_STAGES; stage++) {
        descend_relaxed(self, relaxed, penalty * d->mse / d->merit.problem->M, self->tolerance,
                        PENALTY_ROUNDS);
        penalty *= PENALTY_GROWTH;
    }
    surface_snap(surface, &d->here.x);
}

static void converge(qn_state *self) {
    descend(self, INT32_MAX);
    ao_adopt(self->ao, &self->best);
    alternate(self, CLOSING_ITERATIONS);
}

static void begin(qn_state *self, const starcomp_settings *settings, solve_progress *progress) {
    self->tolerance = settings->relative_tolerance;
    self->progress = progress;
    self->going = true;
    self->best_mse = INFINITY;
}

static starcomp_status finish(qn_state *self) {
    ao_adopt(self->ao, &self->best);
    self->ao->mse = self->best_mse;
    return self->going ? STARCOMP_CONVERGED : self->progress->end;
}

starcomp_status qn_search(qn_state *self, const starcomp_settings *settings,
                          solve_progress *progress) {
    begin(self, settings, progress);
    alternate(self, OPENING_ITERATIONS);
    descent_start(&self->descent, &self->ao->x, self->ao->mse, true);
    choose(self);
    converge(self);
    return finish(self);
}

starcomp_status qn_polish(qn_state *self, const starcomp_settings *settings,
                          solve_progress *progress) {
    begin(self, settings, progress);
    consider(self);
    alternate(self, OPENING_ITERATIONS);
    descent_start(&self->descent, &self->ao->x, self->ao->mse, false);
    converge(self);
    return finish(self);
}
