/* The quasi-Newton schemes. See docs/qn.md. */
#ifndef STARCOMP_SOLVERS_QN_H
#define STARCOMP_SOLVERS_QN_H

#include "solvers/ao.h"
#include "solvers/descent.h"

typedef struct {
    ao_state *ao; /* starts and finishes each search, and holds the result */
    descent descent;
    design best;
    double best_mse;

    const surface_rule *rule;
    solve_progress *progress;
    bool going; /* no limit or interruption has ended the solve */
} qn_state;

void qn_create(qn_state *self, arena *memory, ao_state *ao, covariance *covariance);

starcomp_status qn_run(qn_state *self, const surface_rule *rule, const starcomp_settings *settings,
                       solve_progress *progress);

#endif
