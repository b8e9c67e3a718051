#include "engine/world.h"

#include "util/clock.h"

#include <cblas.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool launched(void) {
    return getenv("OMPI_COMM_WORLD_RANK") || getenv("PMIX_RANK") || getenv("PMI_RANK");
}

world world_start(bool needed) {
    openblas_set_num_threads(1); /* ranks fill the cores, and threads would change the bits */
    world self = {.started = needed || launched(), .size = 1};
    if (!self.started) {
        return self;
    }
    /* Prefer ROMIO. Open MPI's own MPI-IO sets up shared file pointers at every open, and a killed
     * run leaves their lock files, or a held semaphore that hangs the next one. */
    setenv("OMPI_MCA_io_romio321_priority", "100", false);
    setenv("OMPI_MCA_io_romio341_priority", "100", false);
    if (!launched()) {              /* a lone rank needs no daemon and no network */
        unsetenv("SLURM_NODELIST"); /* or Open MPI looks for a launcher, and aborts */
        setenv("OMPI_MCA_ess_singleton_isolated", "1", false);
        setenv("OMPI_MCA_pml", "ob1", false);
        setenv("OMPI_MCA_btl", "self", false);
    }
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided); /* the lock has a thread */
    MPI_Comm_rank(MPI_COMM_WORLD, &self.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &self.size);
    return self;
}

void world_finish(const world *self) {
    fflush(NULL); /* a launcher may kill us as soon as another rank exits */
    if (self->started) {
        MPI_Finalize();
    }
}

bool world_check_launch(const world *self, failure *error) {
    const char *tasks = getenv("SLURM_STEP_NUM_TASKS");
    if (self->size == 1 && !launched() && tasks && strtol(tasks, NULL, 10) > 1 &&
        !getenv("SLURM_PTY_PORT")) {
        return refuse(
            error, "srun started %s tasks that MPI has not joined; use srun --mpi=pmix, or mpirun",
            tasks);
    }
    return true;
}

void world_back_off(double *pause) {
    *pause = fmin(1.25 * *pause + 1e-5, 2e-3);
    clock_sleep(*pause);
}

static void wait_asleep(MPI_Request *request) {
    double pause = 0;
    for (int done = 0; MPI_Test(request, &done, MPI_STATUS_IGNORE), !done;) {
        world_back_off(&pause);
    }
}

void world_broadcast_among(MPI_Comm ranks, int root, void *data, size_t bytes) {
    MPI_Request request;
    MPI_Ibcast(data, (int)bytes, MPI_BYTE, root, ranks, &request);
    wait_asleep(&request);
}

void world_broadcast(const world *self, void *data, size_t bytes) {
    if (self->size > 1) {
        world_broadcast_among(MPI_COMM_WORLD, MASTER, data, bytes);
    }
}

int world_ranks_on_node(const world *self) {
    int count = 1;
    if (self->size > 1) {
        MPI_Comm node;
        MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
        MPI_Comm_size(node, &count);
        MPI_Comm_free(&node);
    }
    return count;
}

void world_broadcast_string(const world *self, char **string) {
    size_t bytes = self->rank == MASTER ? strlen(*string) + 1 : 0;
    world_broadcast(self, &bytes, sizeof bytes);
    if (self->rank != MASTER) {
        *string = allocate(bytes, 1);
    }
    world_broadcast(self, *string, bytes);
}

bool world_agree(const world *self, bool ok, failure *error) {
    if (self->size == 1) {
        return ok;
    }
    int first = ok ? self->size : self->rank;
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD, &request);
    wait_asleep(&request);
    if (first < self->size) {
        world_broadcast_among(MPI_COMM_WORLD, first, error, sizeof *error);
    }
    return first == self->size;
}
