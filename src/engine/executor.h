/* Draws, solves and records realizations, on the master and the workers alike. */
#ifndef STARCOMP_ENGINE_EXECUTOR_H
#define STARCOMP_ENGINE_EXECUTOR_H

#include "engine/recorder.h"
#include "engine/world.h"
#include "store/source.h"

/* What every rank brings to a round of work. */
typedef struct {
    const world *world;
    const job *job;
    const char *kernels;
    store *file;
    source *channels; /* NULL: the model's */
} round_setup;

/* Work done since it was last taken. */
typedef struct {
    long long solves;
    int point;              /* the latest */
    long long point_solves; /* at that point, */
    double point_seconds;   /* and their time, with draws and writes */
} work_report;

typedef struct {
    const round_setup *setup;
    /* Called about every millisecond, inside solves too. Returning true stops the work. */
    bool (*poll)(void *context);
    void *context;

    recorder recorder;
    starcomp_workspace *workspace;
    work_report report;
    double next_poll;
    double polling_seconds; /* within the current solve */
    bool stopped, failed;
    failure error;
} executor;

void executor_create(executor *self, const round_setup *setup, bool (*poll)(void *), void *context);

/* Runs some schemes on one realization. False once the executor is stopped or has failed. */
bool executor_run(executor *self, int point, int realization, uint32_t schemes);

work_report executor_take_report(executor *self);

/* Writes what is waiting, as a rank must before it idles. */
void executor_flush(executor *self);
void executor_destroy(executor *self);

#endif
