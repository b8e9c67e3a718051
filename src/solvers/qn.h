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

    double tolerance;
    solve_progress *progress;
    bool going; /* no limit or interruption has ended the solve */
} qn_state;

/* With `splits`, it can serve protocols that leave an element's amplitudes open. */
void qn_create(qn_state *self, arena *memory, ao_state *ao, covariance *covariance, bool splits);

/* From the starting point in ao->x. */
starcomp_status qn_search(qn_state *self, const starcomp_settings *settings,
                          solve_progress *progress);

/* From the design in ao->x, to the minimum near it. */
starcomp_status qn_polish(qn_state *self, const starcomp_settings *settings,
                          solve_progress *progress);

#endif
