/* Step 3 of an AO iteration, for one element: its best move within the surface's set. */
#ifndef STARCOMP_SOLVERS_ELEMENTS_H
#define STARCOMP_SOLVERS_ELEMENTS_H

#include "solvers/surface.h"

/* The rule for the surface as it is now, which is also the rule's context. */
element_rule *element_rule_for(const surface *surface);

#endif
