/* The real master's time per message: rank 1 keeps it busy with requests, and solves nothing.
 *
 * Usage: mpirun -n 2 bench_master SCRATCH_FILE    prints the seconds per request */
#include "engine/master.h"
#include "util/clock.h"

enum { REQUESTS = 400000, AT_ONCE = 50 };

static void ignore_progress(void *context, long long solved, long long total, double left) {
    (void)context, (void)solved, (void)total, (void)left;
}

static void pester(void) {
    const worker_message message = {.work = {.solves = 4, .point_solves = 4, .point_seconds = 0.1}};
    batch answer;
    const double start = clock_now();
    for (int i = 0; i < REQUESTS + AT_ONCE; i++) {
        if (i >= AT_ONCE) {
            MPI_Recv(&answer, sizeof answer, MPI_BYTE, MASTER, TAG_BATCH, MPI_COMM_WORLD,
                     MPI_STATUS_IGNORE);
        }
        if (i < REQUESTS) {
            MPI_Send(&message, sizeof message, MPI_BYTE, MASTER, TAG_REQUEST, MPI_COMM_WORLD);
        }
    }
    printf("%g\n", (clock_now() - start) / REQUESTS);
    MPI_Send(&message, sizeof message, MPI_BYTE, MASTER, TAG_FINAL, MPI_COMM_WORLD);
    MPI_Recv(&answer, sizeof answer, MPI_BYTE, MASTER, TAG_END, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static bool serve(const world *ranks, const char *scratch) {
    job work;
    lock *held = NULL;
    failure error;
    int stopped;
    span all = {0, 0, JOB_REALIZATIONS_LIMIT, 15};
    round_setup setup = {.world = ranks, .team = {1, 1, false}, .job = &work};
    const bool ok = job_restore(&work, "the job", "realizations = 1e9", &error) &&
                    lock_acquire(scratch, &held, &error) &&
                    master_round(&setup, &(survey){.missing = &all, .span_count = 1}, held,
                                 &(observer){.progress = ignore_progress}, &stopped, &error);
    lock_release(held);
    job_destroy(&work);
    return ok;
}

int main(int argc, char **argv) {
    const world ranks = world_start(true);
    bool ok = argc == 2 && ranks.size == 2;
    if (ok && ranks.rank == MASTER) {
        ok = serve(&ranks, argv[1]);
    } else if (ok) {
        pester();
    }
    world_finish(&ranks);
    return !ok;
}
