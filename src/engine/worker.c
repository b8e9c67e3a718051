#include "engine/protocol.h"
#include "engine/stop.h"

/* The next batch is asked for when about this many seconds of work are left, so that it is here in
 * time. Not before a task longer than LONG_TASK, though: it would wait while other ranks idle. */
static const double LEAD = 0.05;
static const double LONG_TASK = 1;

typedef struct {
    executor executor;
    batch next;
    bool asked, answered, ended;
} worker;

/* True if there was a message. */
static bool receive(worker *self) {
    int waiting;
    MPI_Status status;
    MPI_Iprobe(MASTER, MPI_ANY_TAG, MPI_COMM_WORLD, &waiting, &status);
    if (waiting) {
        MPI_Recv(&self->next, sizeof self->next, MPI_BYTE, MASTER, status.MPI_TAG, MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
        self->answered |= status.MPI_TAG == TAG_BATCH;
        self->ended |= status.MPI_TAG == TAG_END;
    }
    return waiting;
}

static bool should_stop(void *context) {
    worker *self = context;
    receive(self);
    return self->ended || stop_reason() != STOP_NONE;
}

static void tell_master(worker *self, int tag, int reason) {
    const worker_message message = {executor_take_report(&self->executor), reason};
    MPI_Send(&message, sizeof message, MPI_BYTE, MASTER, tag, MPI_COMM_WORLD);
}

static void ask(worker *self) {
    if (!self->asked) {
        tell_master(self, TAG_REQUEST, STOP_NONE);
        self->asked = true;
    }
}

static bool take_batch(worker *self, batch *out) {
    ask(self);
    for (double pause = 0; !should_stop(self) && !self->answered;) {
        world_back_off(&pause);
    }
    *out = self->next;
    const bool taken = self->answered && !self->ended && out->work.count > 0;
    self->asked = self->answered = false;
    return taken;
}

static bool run_batch(worker *self, batch given) {
    const span work = given.work;
    for (int i = 0; i < work.count; i++) {
        if (given.task_seconds < LONG_TASK && (work.count - 1 - i) * given.task_seconds < LEAD) {
            ask(self);
        }
        if (!executor_run(&self->executor, work.point, work.first + i, work.schemes)) {
            return false;
        }
    }
    executor_flush(&self->executor);
    return !self->executor.stopped;
}

bool worker_round(const round_setup *setup, failure *error) {
    worker self = {.asked = false};
    executor_create(&self.executor, setup, should_stop, &self);
    for (batch given; take_batch(&self, &given) && run_batch(&self, given);) {
    }
    executor_flush(&self.executor);
    const bool failed = self.executor.failed;
    tell_master(&self, TAG_FINAL, failed ? STOP_ERROR : stop_reason());
    for (double pause = 0; receive(&self), !self.ended;) {
        world_back_off(&pause);
    }
    *error = self.executor.error;
    executor_destroy(&self.executor);
    return !failed;
}
