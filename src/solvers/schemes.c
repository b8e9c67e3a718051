#include "solvers/schemes.h"

#include <string.h>

static starcomp_status alternate(solver *self, const surface_rule *rule) {
    ao_start(&self->ao, rule);
    return ao_run(&self->ao, rule, self->settings->epsilon, &self->progress);
}

static starcomp_status descend(solver *self, const surface_rule *rule) {
    return qn_run(&self->qn, rule, self->settings, &self->progress);
}

const scheme schemes[] = {
    {"ao-bpc", NULL, alternate, &surface_binary, true,
     "the paper's algorithm: theta_t = +-j theta_r, the sign optimised"},
    {"ao-rpc", NULL, alternate, &surface_random, true, "theta_t = theta_r times a random phase"},
    {"ao-wpc", "ao-npc", alternate, &surface_uncoupled, true,
     "the uncoupled benchmark: theta_t is free"},
    {"cris", NULL, alternate, &surface_reflector, true, "a conventional RIS: theta_t = 0"},
    {"qn-bpc", NULL, descend, &surface_binary, false, "ao-bpc's problem, by a quasi-Newton method"},
    {"qn-wpc", "qn-npc", descend, &surface_uncoupled, false, "ao-wpc's problem, likewise"},
    {"qn-cris", NULL, descend, &surface_reflector, false, "cris's problem, likewise"},
};

const int scheme_count = sizeof schemes / sizeof *schemes;
_Static_assert(sizeof schemes / sizeof *schemes <= SCHEMES_LIMIT, "a set of schemes is 32 bits");

const scheme *scheme_find(const char *name) {
    for (const scheme *row = schemes; row < schemes + scheme_count; row++) {
        if (strcmp(name, row->name) == 0 || (row->alias && strcmp(name, row->alias) == 0)) {
            return row;
        }
    }
    return NULL;
}

const char *starcomp_scheme_name(int index) {
    return index >= 0 && index < scheme_count ? schemes[index].name : NULL;
}
