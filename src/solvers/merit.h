/* The function that the qn schemes descend.
 *
 * With the best v put in, the MSE is  noise |u|^2 + sum max(0, 1 - sqrt(P) |u^H e_k|)^2.  The sum
 * is a wall that gets steeper with the SNR. The merit function is its augmented Lagrangian: the
 * wall is made softer, by a factor `firmness`, and moved out for each device, by its multiplier, so
 * that both have the same stationary points. A penalty can pull theta_t / theta_r toward +-j. */
#ifndef STARCOMP_SOLVERS_MERIT_H
#define STARCOMP_SOLVERS_MERIT_H

#include "solvers/problem.h"

/* A point, and what is known there. Gradients and directions are real vectors: u's real and
 * imaginary parts, the phases of theta_r, and those of theta_t. */
typedef struct {
    design x; /* without v */
    projection seen;
    double *shortfall; /* of |u^H e_k| from its target, K */
    cplx *pull;        /* the derivative by conj(E^H u), K */
    double value;
    double *gradient;
} merit_point;

typedef struct {
    problem *problem;
    precision precision;
    int length, phases[SIDES]; /* of a gradient, and where each side's phases start in it */
    double firmness;           /* in (0, 1]; 1 makes the merit function the MSE itself */
    double *multipliers;       /* the devices' errors 1 - sqrt(P) |u^H e_k|, as estimated; K */
    double *targets;           /* K */
    double penalty;            /* on the sum of cos^2 of the phase differences */
} merit;

void merit_create(merit *self, arena *memory, problem *problem);
merit_point merit_point_create(const merit *self, arena *memory);

/* Takes the multipliers from a point, or zeros for NULL, and sets a new firmness. Returns by how
 * much the merit function is still off the MSE's stationary points. */
double merit_retarget(merit *self, const merit_point *at, double firmness);

/* to->x = from->x + step direction */
void merit_move(const merit *self, const merit_point *from, double step, const double *direction,
                merit_point *to);

/* The value, from the design; the same, from a projection that is already there; and after either,
 * the gradient. */
void merit_evaluate(merit *self, merit_point *at);
void merit_reevaluate(const merit *self, merit_point *at);
void merit_differentiate(merit *self, merit_point *at);

#endif
