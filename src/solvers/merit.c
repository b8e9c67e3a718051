#include "solvers/merit.h"

#include "algebra/vector.h"

#include <math.h>

/* The share of a multiplier's update that is taken. All of it oscillates after inexact descents. */
static const double DAMPING = 0.6;

static int padded(int length) {
    return (length + KERNEL_PAD - 1) / KERNEL_PAD * KERNEL_PAD;
}

void merit_create(merit *self, arena *memory, problem *problem) {
    *self = (merit){.problem = problem, .precision = SINGLE};
    self->phases[REFLECT] = padded(2 * problem->N);
    self->phases[TRANSMIT] = self->phases[REFLECT] + padded(problem->M);
    self->length = self->phases[TRANSMIT] + padded(problem->M);
    self->multipliers = arena_reals(memory, problem->K);
    self->targets = arena_reals(memory, problem->K);
}

merit_point merit_point_create(const merit *self, arena *memory) {
    merit_point point = {.x = design_create(self->problem, memory)};
    point.seen = projection_create(self->problem, memory);
    point.shortfall = arena_reals(memory, self->problem->K);
    point.pull = arena_vector(memory, self->problem->K);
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

void merit_move(const merit *self, const merit_point *from, double step, const double *direction,
                merit_point *to) {
    const problem *p = self->problem;
    vector_copy(p->N, from->x.u, to->x.u);
    vector_axpby(p->kernels, p->N, step, (const cplx *)direction, 1, to->x.u);
    for (int side = 0; side < SIDES; side++) {
        p->kernels->turn(p->M, from->x.theta[side], step, direction + self->phases[side],
                         to->x.theta[side]);
    }
}

void merit_reevaluate(const merit *self, merit_point *at) {
    const problem *p = self->problem;
    const double weight = self->firmness * p->power;
    p->kernels->shortfall(p->K, at->seen.at_devices, self->targets, weight, at->shortfall,
                          at->pull);
    at->value = p->noise * vector_dot(p->kernels, p->N, at->x.u, at->x.u) +
                weight * p->kernels->dot(p->K, at->shortfall, at->shortfall);
    for (int m = 0; self->penalty > 0 && m < p->M; m++) {
        const double cosine = creal(at->x.theta[TRANSMIT][m] * conj(at->x.theta[REFLECT][m]));
        at->value += self->penalty * cosine * cosine;
    }
}

void merit_evaluate(merit *self, merit_point *at) {
    problem_project(self->problem, self->precision, at->x.theta, at->x.u, &at->seen);
    merit_reevaluate(self, at);
}

void merit_differentiate(merit *self, merit_point *at) {
    problem *p = self->problem;
    cplx *by_u = (cplx *)at->gradient;
    problem_combine(p, self->precision, at->x.theta, at->pull, by_u);
    vector_axpby(p->kernels, p->N, 2 * p->noise, at->x.u, 2, by_u);
    for (int side = 0; side < SIDES; side++) {
        p->kernels->torque(p->M, p->incident[side], at->x.theta[side], at->seen.at_elements,
                           at->gradient + self->phases[side]);
    }
    for (int m = 0; self->penalty > 0 && m < p->M; m++) {
        const cplx ratio = at->x.theta[TRANSMIT][m] * conj(at->x.theta[REFLECT][m]);
        const double slope = -2 * self->penalty * creal(ratio) * cimag(ratio);
        at->gradient[self->phases[TRANSMIT] + m] += slope;
        at->gradient[self->phases[REFLECT] + m] -= slope;
    }
}
