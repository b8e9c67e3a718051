#include "engine/memory.h"

#include "api/workspace.h"

static const double IDLE_RANK_BYTES = 25e6; /* MPI, HDF5 and OpenBLAS */

double memory_per_rank(const job *job) {
    double largest = 0;
    for (int point = 0; point < job->points; point++) {
        const starcomp_settings settings = job_settings(job, point);
        largest = fmax(largest, (double)workspace_bytes(&settings));
    }
    return IDLE_RANK_BYTES + largest;
}
