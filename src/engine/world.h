/* The MPI ranks of this run. A rank that waits here sleeps, where MPI itself would spin. */
#ifndef STARCOMP_ENGINE_WORLD_H
#define STARCOMP_ENGINE_WORLD_H

#include "util/failure.h"

#include <mpi.h>

enum { MASTER = 0 };

typedef struct {
    bool started; /* MPI is; without it this is rank 0 of 1 */
    int rank, size;
} world;

/* Starts MPI if it is `needed`, or if a launcher started us and so expects it. */
world world_start(bool needed);
void world_finish(const world *self);

/* Refuses ranks that a launcher started without joining them into one MPI job. */
bool world_check_launch(const world *self, failure *error);

/* Sleeps a little longer with each call. Start `pause` at 0. */
void world_back_off(double *pause);

/* Collective. The first two are from `root`, and from the master. */
void world_broadcast_among(MPI_Comm ranks, int root, void *data, size_t bytes);
void world_broadcast(const world *self, void *data, size_t bytes);
int world_ranks_on_node(const world *self);

/* Collective. The other ranks get a copy of the master's string, which they free. */
void world_broadcast_string(const world *self, char **string);

/* Collective: whether all ranks are `ok`. If not, each gets the error of the first that is not. */
bool world_agree(const world *self, bool ok, failure *error);

#endif
