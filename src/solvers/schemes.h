/* The table of schemes. See docs/extending.md. */
#ifndef STARCOMP_SOLVERS_SCHEMES_H
#define STARCOMP_SOLVERS_SCHEMES_H

#include "solvers/solver.h"

typedef struct {
    solver_stage *solve;  /* from the realization's starting point */
    solver_stage *resume; /* from a design that is good already */
    bool restarts;        /* it takes the key `starts` */
} method;

extern const method method_ao, method_qn;

typedef struct {
    const char *name;
    const char *alias; /* or NULL */
    const method *method;
    surface_rule surface;
    bool by_default;
    const char *help;
} scheme;

enum { SCHEMES_LIMIT = 32 }; /* a set of schemes fits a uint32_t */

extern const scheme schemes[];
extern const int scheme_count;

/* By name or alias; NULL if there is none. */
const scheme *scheme_find(const char *name);

/* NULL if the scheme has a meaning with these settings. Otherwise the reason, and in `key` the
 * parameter at fault. */
const char *scheme_objection(const scheme *self, const starcomp_settings *settings,
                             const char **key);

#endif
