/* What the program needs of a workspace beyond the public interface. */
#ifndef STARCOMP_API_WORKSPACE_H
#define STARCOMP_API_WORKSPACE_H

#include "model/draw.h"
#include "model/estimation.h"
#include "solvers/slots.h"

struct starcomp_workspace {
    char *allocation, *root_allocation;
    starcomp_settings settings;
    algebra algebra;
    channel channel;
    estimation estimation; /* if csi_error is above 0 */
    channel *estimates;    /* its estimates, or else the channel itself */
    drawer drawer;
    slot_set slots;
};

/* The bytes that a workspace for valid settings takes on the fullest rank of a group. */
size_t workspace_bytes(const starcomp_settings *settings, int group_size);

/* starcomp_create on any backend, in the place of *workspace (which may be NULL) on the same one.
 * What took long to compute is kept if it still applies. In a group this and every later call are
 * collective, except starcomp_set_rows; all ranks get the same outcome and results. */
starcomp_error workspace_renew(starcomp_workspace **workspace, const starcomp_settings *settings,
                               const char *kernels, const backend *backend);

/* starcomp_solve for a row of the table of schemes, or one like it. */
starcomp_error workspace_solve(starcomp_workspace *workspace, const scheme *scheme,
                               starcomp_result *result);

#endif
