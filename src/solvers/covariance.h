/* The covariance of the received signal, A = sum |v_k|^2 e_k e_k^H + noise I, plus what the
 * latest uncertainty_weigh adds: an approximate inverse to precondition with, and an exact solve.
 */
#ifndef STARCOMP_SOLVERS_COVARIANCE_H
#define STARCOMP_SOLVERS_COVARIANCE_H

#include "algebra/dense.h"
#include "solvers/problem.h"

typedef struct {
    problem *problem;
    double *amplitude;           /* scratch, max(K, M) */
    matrix system[PRECISIONS];   /* A / noise; the single-precision one becomes the inverse */
    matrix loaded_G[PRECISIONS]; /* for a robust design */
    dense_scratch scratch;
    double condition; /* an estimate for A, from the latest covariance_invert */
} covariance;

void covariance_create(covariance *self, arena *memory, problem *problem);

/* Inverts A in single precision. False if that precision is not enough. Of a design, only theta
 * and the moduli of v count. */
bool covariance_invert(covariance *self, const design *x);

/* out = A^-1 r, for the A of the latest covariance_invert. */
void covariance_precondition(const covariance *self, const cplx *r, cplx *out);

/* b = A^-1 b in double precision. False if that precision is not enough. */
bool covariance_solve(covariance *self, const design *x, cplx *b);

#endif
