/* The stages by which a scheme's method reaches a design under a protocol and a phase grid. */
#ifndef STARCOMP_SOLVERS_STAGES_H
#define STARCOMP_SOLVERS_STAGES_H

#include "solvers/schemes.h"

/* Leaves the design in ao.x, and how it went in the solver's status. */
void stages_run(solver *solver, const scheme *scheme);

#endif
