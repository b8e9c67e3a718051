/* The course of solves in time.
 *
 * Usage: bench_course JOB_TEXT
 * Prints a line for each realization and scheme of the first point: seconds and MSE after each
 * iteration, and then for the solve as a whole. */
#include "job/job.h"
#include "util/clock.h"

#include <stdio.h>
#include <stdlib.h>

static bool note_time(void *times, int iteration, double mse) {
    (void)mse;
    ((double *)times)[iteration - 1] = clock_now();
    return false;
}

int main(int argc, char **argv) {
    job work;
    failure error = {EXIT_BAD_INPUT, "usage: bench_course JOB_TEXT"};
    if (argc != 2 || !job_restore(&work, "the job", argv[1], &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    const starcomp_settings settings = job_settings(&work, 0);
    starcomp_workspace *workspace;
    if (starcomp_create(&settings, NULL, &workspace) != STARCOMP_OK) {
        return 1;
    }
    double *times = allocate((size_t)settings.max_iterations, sizeof *times);
    starcomp_set_monitor(workspace, note_time, times);
    for (int i = 0; i < work.realizations * work.scheme_count; i++) {
        starcomp_result result;
        starcomp_draw(workspace, work.seed, (uint64_t)(i / work.scheme_count));
        const double start = clock_now();
        starcomp_solve(workspace, work.schemes[i % work.scheme_count]->name, &result);
        const double seconds = clock_now() - start;
        for (int step = 0; step < result.iterations; step++) {
            printf("%g %.9g ", times[step] - start, result.trace[step]);
        }
        printf("%g %.9g\n", seconds, result.mse);
    }
    free(times);
    starcomp_destroy(workspace);
    job_destroy(&work);
    return 0;
}
