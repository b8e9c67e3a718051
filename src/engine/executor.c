#include "engine/executor.h"

#include "api/workspace.h"
#include "util/clock.h"

static const double POLL_INTERVAL = 1e-3; /* seconds */

void executor_create(executor *self, const round_setup *setup, bool (*poll)(void *),
                     void *context) {
    *self = (executor){.setup = setup, .poll = poll, .context = context};
    recorder_create(&self->recorder, setup->job, setup->file);
}

void executor_destroy(executor *self) {
    starcomp_destroy(self->workspace);
    recorder_destroy(&self->recorder);
}

static bool note(executor *self, bool ok) {
    self->failed |= !ok;
    self->stopped |= !ok;
    return ok;
}

void executor_flush(executor *self) {
    if (!self->failed) {
        note(self, recorder_flush(&self->recorder, &self->error));
    }
}

static bool after_iteration(void *context, int iteration, double mse) {
    (void)iteration;
    (void)mse;
    executor *self = context;
    const double now = clock_now();
    if (now >= self->next_poll) {
        note(self, recorder_tick(&self->recorder, now, &self->error));
        self->stopped |= self->poll(self->context);
        self->polling_seconds += clock_now() - now;
        self->next_poll = now + POLL_INTERVAL;
    }
    return self->stopped;
}

static bool move_to(executor *self, int point) {
    if (!recorder_move_to(&self->recorder, point, &self->error)) {
        return false;
    }
    self->report = (work_report){.solves = self->report.solves, .point = point};
    const starcomp_settings *settings = &self->recorder.settings;
    starcomp_destroy(self->workspace);
    const starcomp_error outcome =
        starcomp_create(settings, self->setup->kernels, &self->workspace);
    if (outcome != STARCOMP_OK) {
        return fail(&self->error, "rank %d cannot set up K = %d, M = %d, N = %d (%s): %s",
                    self->setup->world->rank, settings->K, settings->M, settings->N,
                    word_bytes((double)workspace_bytes(settings)).s, starcomp_error_text(outcome));
    }
    starcomp_set_monitor(self->workspace, after_iteration, self);
    return true;
}

bool executor_run(executor *self, int point, int realization, uint32_t schemes) {
    const job *job = self->setup->job;
    if (self->stopped || (point != self->recorder.point && !note(self, move_to(self, point)))) {
        return false;
    }
    const double task_start = clock_now();
    starcomp_draw(self->workspace, job->seed, (uint64_t)realization);
    source *channels = self->setup->channels;
    note(self,
         (!channels || source_load(channels, &self->recorder.settings, realization, self->workspace,
                                   &self->error)) &&
             recorder_add_channels(&self->recorder, self->workspace, realization, &self->error));

    for (int scheme = 0; !self->stopped && scheme < job->scheme_count; scheme++) {
        if (!(schemes >> scheme & 1)) {
            continue;
        }
        starcomp_result result;
        self->polling_seconds = 0;
        const double start = clock_now();
        if (starcomp_solve(self->workspace, job->schemes[scheme]->name, &result) == STARCOMP_OK) {
            const double seconds = clock_now() - start - self->polling_seconds;
            note(self, recorder_add_solve(&self->recorder, scheme, realization, &result, seconds,
                                          &self->error));
            self->report.solves++;
        }
    }
    self->report.point_solves += __builtin_popcount(schemes);
    self->report.point_seconds += clock_now() - task_start;
    return !self->stopped;
}

work_report executor_take_report(executor *self) {
    const work_report report = self->report;
    self->report = (work_report){.point = report.point};
    return report;
}
