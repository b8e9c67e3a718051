/* The table of schemes. */
#ifndef STARCOMP_SOLVERS_SCHEMES_H
#define STARCOMP_SOLVERS_SCHEMES_H

#include "solvers/solver.h"

typedef struct {
    const char *name;
    const char *alias; /* or NULL */
    starcomp_status (*method)(solver *solver, const surface_rule *rule);
    const surface_rule *surface;
    bool by_default;
    const char *help;
} scheme;

enum { SCHEMES_LIMIT = 32 }; /* a set of schemes fits a uint32_t */

extern const scheme schemes[];
extern const int scheme_count;

/* By name or alias; NULL if there is none. */
const scheme *scheme_find(const char *name);

#endif
