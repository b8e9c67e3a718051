#include "solvers/schemes.h"

#include <string.h>

static starcomp_status alternate(solver *self) {
    return ao_run(&self->ao, self->settings->epsilon, &self->progress);
}

static starcomp_status search(solver *self) {
    return qn_search(&self->qn, self->settings, &self->progress);
}

static starcomp_status polish(solver *self) {
    return qn_polish(&self->qn, self->settings, &self->progress);
}

const method method_ao = {alternate, alternate, false};
const method method_qn = {search, polish, true};

const scheme schemes[] = {
    {"ao-bpc",
     NULL,
     &method_ao,
     {PHASES_QUADRATURE, .sides = 2},
     true,
     "the paper's algorithm: theta_t = +-j theta_r, the sign optimised"},
    {"ao-rpc",
     NULL,
     &method_ao,
     {PHASES_TIED, .random_ratio = true, .sides = 2},
     true,
     "theta_t = theta_r times a random phase"},
    {"ao-wpc",
     "ao-npc",
     &method_ao,
     {PHASES_FREE, .sides = 2},
     true,
     "the uncoupled benchmark: theta_t is free"},
    {"cris", NULL, &method_ao, {PHASES_TIED, .sides = 1}, true, "a conventional RIS: theta_t = 0"},
    {"qn-bpc",
     NULL,
     &method_qn,
     {PHASES_QUADRATURE, .sides = 2},
     false,
     "ao-bpc's problem, by a quasi-Newton method"},
    {"qn-wpc",
     "qn-npc",
     &method_qn,
     {PHASES_FREE, .sides = 2},
     false,
     "ao-wpc's problem, likewise"},
    {"qn-cris", NULL, &method_qn, {PHASES_TIED, .sides = 1}, false, "cris's problem, likewise"},
    {"no-ris",
     NULL,
     &method_qn,
     {PHASES_TIED, .sides = 0, .frozen = true},
     false,
     "the direct links alone, with u and v optimised"},
    {"random-phase",
     NULL,
     &method_qn,
     {PHASES_QUADRATURE, .sides = 2, .frozen = true},
     false,
     "the surface at its random start, with u and v optimised"},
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

const char *scheme_objection(const scheme *self, const starcomp_settings *settings,
                             const char **key) {
    const surface_rule *rule = &self->surface;
    if (settings->phase_bits == 1 && rule->coupling == PHASES_QUADRATURE &&
        !protocols[settings->protocol].uncouples) {
        *key = "phase_bits";
        return "its phases differ by 90 degrees, which 1 bit cannot express; use phase_bits of 2 "
               "or more";
    }
    if (settings->start == STARCOMP_START_ONES && rule->frozen && rule->sides > 0) {
        *key = "start";
        return "it keeps the starting phases, and with start = ones they are not random";
    }
    return NULL;
}

const char *starcomp_scheme_name(int index) {
    return index >= 0 && index < scheme_count ? schemes[index].name : NULL;
}
