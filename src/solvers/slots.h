/* A whole solve: one use of the channel for all devices, or one for each side. */
#ifndef STARCOMP_SOLVERS_SLOTS_H
#define STARCOMP_SOLVERS_SLOTS_H

#include "solvers/schemes.h"

typedef struct {
    const starcomp_settings *settings;
    const channel *truth, *estimates;
    int count;
    solver solvers[SIDES]; /* that of a side without devices is not set up */

    /* The result's arrays. */
    design x;
    cplx *u_t;
    double *trace;
} slot_set;

void slots_create(slot_set *self, arena *memory, const starcomp_settings *settings,
                  const channel *truth, const channel *estimates);

void slots_set_monitor(slot_set *self, starcomp_monitor *monitor, void *context);

/* The result's status is STARCOMP_NOT_RUN after an interruption. */
void slots_solve(slot_set *self, const scheme *scheme, starcomp_result *result);

#endif
