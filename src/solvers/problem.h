/* The design problem, its variables, and products with the effective channel
 * E = h + G diag(conj theta) g, which is formed only to be factored. */
#ifndef STARCOMP_SOLVERS_PROBLEM_H
#define STARCOMP_SOLVERS_PROBLEM_H

#include "solvers/uncertainty.h"

typedef struct {
    cplx *u;            /* N */
    cplx *v;            /* K */
    cplx *theta[SIDES]; /* M each */
} design;

/* A receive vector as the rest of the system sees it. */
typedef struct {
    cplx *at_elements; /* G^H u, M */
    cplx *at_devices;  /* E^H u, K: the conjugate of the paper's u^H e_k */
} projection;

typedef struct {
    const kernel_set *kernels;
    const channel *channel;
    int K, M, N;
    int first[SIDES], count[SIDES]; /* the devices of each side */
    bool dark[SIDES];               /* it has no devices or its theta is 0, so its g is skipped */
    double power, noise;            /* W */

    uncertainty uncertainty;

    cplx *incident[SIDES]; /* g y of each side, from the latest problem_combine; M each */
    cplx *outgoing;        /* scratch, M */
    matrix weighted_g[PRECISIONS], effective[PRECISIONS];
} problem;

/* The objective allows for estimation errors of `csi_error`, which may be 0. */
void problem_create(problem *self, arena *memory, const channel *channel,
                    const starcomp_settings *settings, double csi_error);
design design_create(const problem *self, arena *memory);
void design_copy(const problem *self, const design *from, design *to);
projection projection_create(const problem *self, arena *memory);

void problem_project(problem *self, precision precision, cplx *const theta[SIDES], const cplx *u,
                     projection *out);

/* out = E y */
void problem_combine(problem *self, precision precision, cplx *const theta[SIDES], const cplx *y,
                     cplx *out);

/* Forms diag(amplitude) E^H, K x N, in the problem's own space. */
const matrix *problem_form(problem *self, precision precision, cplx *const theta[SIDES],
                           const double *amplitude);

/* The MSE of a design whose u has the given projection; and its part from noise and errors. */
double problem_mse(problem *self, const design *x, const projection *seen);
double problem_noise_cost(problem *self, const design *x, const projection *seen);

#endif
