/* The batching policy: guided self-scheduling by cost. It decides who waits, never what results. */
#ifndef STARCOMP_ENGINE_SCHEDULE_H
#define STARCOMP_ENGINE_SCHEDULE_H

#include "engine/survey.h"

typedef struct {
    span work;           /* a count of 0: nothing is left */
    double task_seconds; /* expected of each realization */
} batch;

typedef struct {
    double solve_seconds; /* the model's, until solves are reported; then their mean */
    double weight;        /* solves behind that figure */
    long long queued;     /* solves */
} point_load;

typedef struct {
    span *queue; /* dearest point first, so that the last batches are the short ones */
    size_t next, count;
    point_load *points;
    double queued_seconds;
    int workers;
} schedule;

void schedule_create(schedule *self, const job *job, const span *missing, size_t count,
                     int workers);
void schedule_destroy(schedule *self);

batch schedule_next(schedule *self);

/* Takes in that `solves` solves at a point took `seconds`, draws and writes included. */
void schedule_learn(schedule *self, int point, long long solves, double seconds);

#endif
