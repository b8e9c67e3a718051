#include "solvers/slots.h"

#include "algebra/vector.h"
#include "solvers/stages.h"

void slots_create(slot_set *self, arena *memory, const starcomp_settings *s, const channel *truth,
                  const channel *estimates) {
    *self = (slot_set){s, truth, estimates, .count = protocols[s->protocol].slots};
    const int bounds[SIDES + 1] = {0, self->count == 1 ? s->K : s->Kr, s->K};
    for (int slot = 0; slot < SIDES; slot++) {
        if (bounds[slot + 1] > bounds[slot]) {
            solver_create(&self->solvers[slot], memory, s, truth, estimates, bounds[slot],
                          bounds[slot + 1] - bounds[slot]);
        }
    }
    self->x = design_create(&(problem){.K = s->K, .M = s->M, .N = s->N}, memory);
    self->u_t = self->count > 1 ? arena_vector(memory, s->N) : NULL;
    self->trace = arena_reals(memory, s->max_iterations);
}

void slots_set_monitor(slot_set *self, starcomp_monitor *monitor, void *context) {
    for (int slot = 0; slot < self->count; slot++) {
        self->solvers[slot].progress.monitor = monitor;
        self->solvers[slot].progress.context = context;
    }
}

static void fill(int n, cplx *values, cplx value) {
    for (int i = 0; values && i < n; i++) {
        values[i] = value;
    }
}

static void fill_design(slot_set *self, cplx value) {
    const starcomp_settings *s = self->settings;
    fill(s->N, self->x.u, value);
    fill(s->N, self->u_t, value);
    fill(s->K, self->x.v, value);
    fill(s->M, self->x.theta[REFLECT], value);
    fill(s->M, self->x.theta[TRANSMIT], value);
}

/* Traces are added iteration by iteration; the shorter one stays at its last value. */
static void add_trace(slot_set *self, const starcomp_result *part, starcomp_result *whole) {
    const double last = whole->iterations > 0 ? self->trace[whole->iterations - 1] : 0;
    for (int i = 0; i < whole->iterations || i < part->iterations; i++) {
        self->trace[i] = (i < whole->iterations ? self->trace[i] : last) +
                         part->trace[i < part->iterations ? i : part->iterations - 1];
    }
    whole->iterations = part->iterations > whole->iterations ? part->iterations : whole->iterations;
}

static void add_slot(slot_set *self, int slot, const starcomp_result *part,
                     starcomp_result *whole) {
    const channel *devices = &self->solvers[slot].truth;
    vector_copy(devices->N, part->u, slot == 0 ? self->x.u : self->u_t);
    vector_copy(devices->K, part->v, self->x.v + devices->first);
    if (slot == 0) {
        vector_copy(devices->M, part->theta_r, self->x.theta[REFLECT]);
    }
    if (slot == self->count - 1) {
        vector_copy(devices->M, part->theta_t, self->x.theta[TRANSMIT]);
    }
    add_trace(self, part, whole);
    whole->status = part->status > whole->status ? part->status : whole->status;
    whole->mse += part->mse;
    whole->mse_orthogonal += part->mse_orthogonal;
    whole->stationarity += part->stationarity * part->mse;
}

void slots_solve(slot_set *self, const scheme *scheme, starcomp_result *result) {
    *result = (starcomp_result){.u = self->x.u,
                                .u_t = self->u_t,
                                .v = self->x.v,
                                .theta_r = self->x.theta[REFLECT],
                                .theta_t = self->x.theta[TRANSMIT],
                                .trace = self->trace};
    fill_design(self, 0);
    for (int slot = 0; slot < self->count; slot++) {
        solver *solver = &self->solvers[slot];
        starcomp_result part;
        if (solver->settings == NULL) {
            continue;
        }
        solver_begin(solver, self->truth, self->estimates);
        stages_run(solver, scheme);
        if (solver->status == STARCOMP_NOT_RUN) {
            *result = (starcomp_result){.status = STARCOMP_NOT_RUN, .mse = NAN};
            return;
        }
        solver_report(solver, &part);
        add_slot(self, slot, &part, result);
    }
    result->stationarity /= result->mse;
    if (result->status == STARCOMP_NUMERICAL_FAILURE) {
        /* What a failed solve leaves behind depends on the solves before it, so none is shown. */
        fill_design(self, CMPLX(NAN, NAN));
        self->trace[result->iterations - 1] = NAN;
        result->mse = result->mse_orthogonal = result->stationarity = NAN;
    }
}
