/* What estimation errors add to the expected MSE, for designs that are robust to them.
 *
 * Each entry of a link is its estimate plus an independent error. Device k's gain u^H e_k then has
 * the variance
 *     s_k = |u|^2 spread_k + var(g_k) sum_m |theta(m)|^2 |(G^H u)(m)|^2,
 *     spread_k = var(h_k) + var(G) sum_m |theta(m)|^2 (|g_k(m)|^2 + var(g_k)),
 * and the expected MSE is the usual one plus sum |v_k|^2 s_k. Unless the design is robust, every
 * function here returns at once and every result is zero. */
#ifndef STARCOMP_SOLVERS_UNCERTAINTY_H
#define STARCOMP_SOLVERS_UNCERTAINTY_H

#include "model/channel.h"

typedef struct {
    const channel *channel;    /* the estimates */
    double ratio;              /* of an entry's error variance to its link's mean square estimate */
    double *of_h, *of_g, of_G; /* error variances; the first two by device */
    double *energy[SIDES];     /* the |theta|^2 that `spread` is for */
    double *spread;
    cplx *scratch;

    double *variances; /* s, from uncertainty_assess */

    /* The caller sets `weights`, |v|^2 or what stands for it. After uncertainty_weigh,
     * sum weight_k s_k = extra_noise |u|^2 + sum_m load(m) |(G^H u)(m)|^2. */
    double *weights;
    double extra_noise, *load;

    double *surcharge[SIDES]; /* that sum's derivative by |theta(m)|^2, from uncertainty_price */
} uncertainty;

void uncertainty_create(uncertainty *self, arena *memory, const channel *estimates,
                        double csi_error);

static inline bool uncertainty_counts(const uncertainty *self) {
    return self->ratio > 0;
}

/* For new channels. */
void uncertainty_begin(uncertainty *self);

void uncertainty_assess(uncertainty *self, cplx *const theta[SIDES], const cplx *u,
                        const cplx *at_elements);
void uncertainty_weigh(uncertainty *self, cplx *const theta[SIDES]);
void uncertainty_price(uncertainty *self, const cplx *u, const cplx *at_elements);

/* out += factor (extra_noise u + G diag(load) G^H u) */
void uncertainty_apply(uncertainty *self, precision precision, const cplx *u,
                       const cplx *at_elements, double factor, cplx *out);

/* Sets the weights to |v|^2. */
void uncertainty_take_weights(uncertainty *self, const cplx *v);

/* sum |v_k|^2 s_k, after uncertainty_assess. */
double uncertainty_cost(const uncertainty *self, const cplx *v);

#endif
