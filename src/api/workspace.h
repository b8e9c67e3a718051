/* What the program needs of a workspace beyond the public interface. */
#ifndef STARCOMP_API_WORKSPACE_H
#define STARCOMP_API_WORKSPACE_H

#include "model/draw.h"
#include "solvers/solver.h"

struct starcomp_workspace {
    void *allocation;
    starcomp_settings settings;
    algebra algebra;
    channel channel;
    draw_scratch draw;
    solver solver;
};

/* The bytes that a workspace for valid settings allocates. */
size_t workspace_bytes(const starcomp_settings *settings);

#endif
