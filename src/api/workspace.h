/* What the program needs of a workspace beyond the public interface. */
#ifndef STARCOMP_API_WORKSPACE_H
#define STARCOMP_API_WORKSPACE_H

#include "model/draw.h"
#include "solvers/solver.h"

struct starcomp_workspace {
    char *allocation, *root_allocation;
    starcomp_settings settings;
    algebra algebra;
    channel channel;
    drawer drawer;
    solver solver;
};

/* The bytes that a workspace for valid settings takes on the fullest rank of a group. */
size_t workspace_bytes(const starcomp_settings *settings, int group_size);

/* starcomp_create on any backend, in the place of *workspace (which may be NULL) on the same one.
 * What took long to compute is kept if it still applies. In a group this and every later call are
 * collective, except starcomp_set_rows; all ranks get the same outcome and results. */
starcomp_error workspace_renew(starcomp_workspace **workspace, const starcomp_settings *settings,
                               const char *kernels, const backend *backend);

#endif
