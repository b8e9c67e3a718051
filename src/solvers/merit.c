#include "solvers/merit.h"

#include "algebra/vector.h"

#include <math.h>

/* The share of a multiplier's update that is taken. All of it oscillates after inexact descents. */
static const double DAMPING = 0.6;

static int padded(int length) {
    return (length + KERNEL_PAD - 1) / KERNEL_PAD * KERNEL_PAD;
}

void merit_create(merit *self, arena *memory, problem *problem, bool splits) {
    *self = (merit){.problem = problem, .precision = SINGLE};
    for (int kind = 0; kind < ANGLES; kind++) {
        self->angles[kind] = padded(2 * problem->N) + kind * padded(problem->M);
    }
    self->length = self->angles[ANGLE_SPLIT] + (splits ? padded(problem->M) : 0);
    self->multipliers = arena_reals(memory, problem->K);
    self->targets = arena_reals(memory, problem->K);
}

merit_point merit_point_create(const merit *self, arena *memory) {
    merit_point point = {.x = design_create(self->problem, memory)};
    point.axis = arena_vector(memory, self->problem->M);
    point.seen = projection_create(self->problem, memory);
    point.shortfall = arena_reals(memory, self->problem->K);
    point.pull = arena_vector(memory, self->problem->K);
    point.weights = arena_reals(memory, self->problem->K);
    point.gradient = arena_reals(memory, self->length);
    return point;
}

double merit_retarget(merit *self, const merit_point *at, double firmness) {
    const double amplitude = sqrt(self->problem->power);
    double moved = 0;
    for (int k = 0; k < self->problem->K; k++) {
        double *multiplier = &self->multipliers[k];
        const double change =
            at ? DAMPING * (self->firmness * amplitude * at->shortfall[k] - *multiplier) : 0;
        *multiplier = at ? *multiplier + change : 0;
        moved += change * change;
        self->targets[k] = (1 + *multiplier * (1 / firmness - 1)) / amplitude;
    }
    self->firmness = firmness;
    return moved * (1 / firmness - 1);
}

static cplx rotation(const merit *self, double step, const double *angle) {
    cplx turned;
    self->problem->kernels->turn(1, &(cplx){1}, step, angle, &turned);
    return turned;
}

/* After the phases have turned: the axis follows them, and energy passes from side to side. */
static void move_splits(const merit *self, const merit_point *from, double step,
                        const double *direction, merit_point *to) {
    for (int m = 0; m < self->problem->M; m++) {
        const cplx axis = from->axis[m] *
                          rotation(self, step, direction + self->angles[TRANSMIT] + m) *
                          conj(rotation(self, step, direction + self->angles[REFLECT] + m));
        const cplx by = rotation(self, step, direction + self->angles[ANGLE_SPLIT] + m);
        const cplx reflected = to->x.theta[REFLECT][m];
        const cplx transmitted = to->x.theta[TRANSMIT][m];
        to->axis[m] = axis;
        to->x.theta[REFLECT][m] = creal(by) * reflected - cimag(by) * conj(axis) * transmitted;
        to->x.theta[TRANSMIT][m] = creal(by) * transmitted + cimag(by) * axis * reflected;
    }
}

void merit_move(const merit *self, const merit_point *from, double step, const double *direction,
                merit_point *to) {
    const problem *p = self->problem;
    vector_copy(p->N, from->x.u, to->x.u);
    vector_axpby(p->kernels, p->N, step, (const cplx *)direction, 1, to->x.u);
    for (int side = 0; side < SIDES; side++) {
        p->kernels->turn(p->M, from->x.theta[side], step, direction + self->angles[side],
                         to->x.theta[side]);
    }
    if (self->split_free) {
        move_splits(self, from, step, direction, to);
    }
}

/* With r = sqrt(P) |u^H e_k| and D = r^2 + P s_k, a device's expected error at its best v is
 * P s_k / D + max(0, r / sqrt(D) - sqrt(D))^2. The second term is the wall. */
static void weigh_uncertain_devices(const merit *self, merit_point *at) {
    problem *p = self->problem;
    const double amplitude = sqrt(p->power);
    uncertainty_assess(&p->uncertainty, at->x.theta, at->x.u, at->seen.at_elements);
    for (int k = 0; k < p->K; k++) {
        const double r = amplitude * sqrt(abs2(at->seen.at_devices[k])) + 0x1p-200;
        const double S = p->power * p->uncertainty.variances[k];
        const double D = r * r + S;
        const double root = sqrt(D);
        const double depth = fmax(0, r / root - root + amplitude * self->targets[k] - 1);
        const double push = 2 * self->firmness * depth;
        const double by_D = -S / (D * D) - push * (r / D + 1) / (2 * root);
        at->floor += S / D;
        at->shortfall[k] = depth / amplitude;
        at->pull[k] = p->power * (by_D + push / (2 * root * r)) * at->seen.at_devices[k];
        at->weights[k] = p->power * (by_D + 1 / D);
    }
}

void merit_reevaluate(const merit *self, merit_point *at) {
    const problem *p = self->problem;
    const double weight = self->firmness * p->power;
    at->floor = p->noise * vector_dot(p->kernels, p->N, at->x.u, at->x.u);
    if (uncertainty_counts(&p->uncertainty)) {
        weigh_uncertain_devices(self, at);
    } else {
        p->kernels->shortfall(p->K, at->seen.at_devices, self->targets, weight, at->shortfall,
                              at->pull);
    }
    at->value = at->floor + weight * p->kernels->dot(p->K, at->shortfall, at->shortfall);
    for (int m = 0; self->penalty > 0 && m < p->M; m++) {
        const cplx product = at->x.theta[TRANSMIT][m] * conj(at->x.theta[REFLECT][m]);
        at->value +=
            self->penalty * (self->split_free ? abs2(product) : creal(product) * creal(product));
    }
}

void merit_evaluate(merit *self, merit_point *at) {
    problem_project(self->problem, self->precision, at->x.theta, at->x.u, &at->seen);
    merit_reevaluate(self, at);
}

static void differentiate_splits(merit *self, merit_point *at) {
    problem *p = self->problem;
    double *const *surcharge = p->uncertainty.surcharge;
    uncertainty_price(&p->uncertainty, at->x.u, at->seen.at_elements);
    for (int m = 0; m < p->M; m++) {
        const cplx reflected = at->x.theta[REFLECT][m];
        const cplx transmitted = at->x.theta[TRANSMIT][m];
        const cplx moves[SIDES] = {-conj(at->axis[m]) * transmitted, at->axis[m] * reflected};
        const double by_energy = surcharge[REFLECT][m] - surcharge[TRANSMIT][m] +
                                 self->penalty * (abs2(transmitted) - abs2(reflected));
        const cplx by_signal = conj(p->incident[REFLECT][m]) * moves[REFLECT] +
                               conj(p->incident[TRANSMIT][m]) * moves[TRANSMIT];
        at->gradient[self->angles[ANGLE_SPLIT] + m] =
            2 * creal(by_signal * at->seen.at_elements[m] +
                      by_energy * conj(reflected) * moves[REFLECT]);
    }
}

void merit_differentiate(merit *self, merit_point *at) {
    problem *p = self->problem;
    cplx *by_u = (cplx *)at->gradient;
    problem_combine(p, self->precision, at->x.theta, at->pull, by_u);
    if (uncertainty_counts(&p->uncertainty)) {
        memcpy(p->uncertainty.weights, at->weights, p->K * sizeof *at->weights);
        uncertainty_weigh(&p->uncertainty, at->x.theta);
        uncertainty_apply(&p->uncertainty, self->precision, at->x.u, at->seen.at_elements, 1, by_u);
    }
    vector_axpby(p->kernels, p->N, 2 * p->noise, at->x.u, 2, by_u);
    for (int side = 0; side < SIDES; side++) {
        p->kernels->torque(p->M, p->incident[side], at->x.theta[side], at->seen.at_elements,
                           at->gradient + self->angles[side]);
    }
    if (self->split_free) {
        differentiate_splits(self, at);
        return;
    }
    memset(at->gradient + self->angles[ANGLE_SPLIT], 0,
           (self->length - self->angles[ANGLE_SPLIT]) * sizeof(double));
    for (int m = 0; self->penalty > 0 && m < p->M; m++) {
        const cplx product = at->x.theta[TRANSMIT][m] * conj(at->x.theta[REFLECT][m]);
        const double slope = -2 * self->penalty * creal(product) * cimag(product);
        at->gradient[self->angles[TRANSMIT] + m] += slope;
        at->gradient[self->angles[REFLECT] + m] -= slope;
    }
}
