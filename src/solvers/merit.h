/* The function that the qn schemes descend.
 *
 * With the best v put in, the MSE is  noise |u|^2 + sum max(0, 1 - sqrt(P) |u^H e_k|)^2.  The sum
 * is a wall that gets steeper with the SNR. The merit function is its augmented Lagrangian: the
 * wall is made softer, by a factor `firmness`, and moved out for each device, by its multiplier, so
 * that both have the same stationary points. A penalty can pull a relaxed surface back to its set.
 */
#ifndef STARCOMP_SOLVERS_MERIT_H
#define STARCOMP_SOLVERS_MERIT_H

#include "solvers/problem.h"

/* Gradients and directions are real vectors: u's real and imaginary parts, and then these angles.
 */
enum { ANGLE_REFLECT = REFLECT, ANGLE_TRANSMIT = TRANSMIT, ANGLE_SPLIT, ANGLES };

/* A point, and what is known there. */
typedef struct {
    design x;   /* without v */
    cplx *axis; /* where the split is free, theta_t / theta_r = axis tan(split angle); M */
    projection seen;
    double *shortfall; /* how far each device is into the wall, in units of |u^H e_k|; K */
    cplx *pull;        /* the derivative by conj(E^H u), K */
    double *weights;   /* the derivative by the variances s_k of a robust design, K */
    double floor;      /* the part of the value that is neither wall nor penalty */
    double value;
    double *gradient;
} merit_point;

typedef struct {
    problem *problem;
    precision precision;
    int length, angles[ANGLES]; /* of a gradient, and where each kind of angle starts in it */
    bool split_free;
    double firmness;     /* in (0, 1]; 1 makes the merit function the MSE itself */
    double *multipliers; /* the devices' depths in the true wall, as estimated; K */
    double *targets;     /* K */
    /* On the sum of Re(theta_t conj(theta_r))^2, which draws the phases into quadrature; or where
     * the split is free, of |theta_t theta_r|^2, which draws each element to one side. */
    double penalty;
} merit;

/* With `splits`, there is room for the split angles. */
void merit_create(merit *self, arena *memory, problem *problem, bool splits);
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
