/* The master's work before a run: creates, grows or checks the result file. */
#ifndef STARCOMP_ENGINE_PREPARE_H
#define STARCOMP_ENGINE_PREPARE_H

#include "engine/run.h"
#include "store/output.h"

/* Locks the place and leaves there a file of the requested job, with `plan` saying what it lacks.
 * A file that lacks nothing, or that belongs to another job, is not touched. */
bool prepare_file(const run_request *request, int ranks, const char *kernels, output *place,
                  survey *plan, failure *error);

#endif
