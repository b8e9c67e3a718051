/* A job's defaults and its points. */
#include "job/job.h"

#include "job/run_keys.h"

#include <math.h>
#include <stdlib.h>

void job_create(job *self, const char *name) {
    *self = (job){.name = duplicate(name),
                  .realizations = 1000,
                  .seed = 1,
                  .min_realizations = 100,
                  .ranks_per_solve = 1};
    for (int i = 0; i < scheme_count; i++) {
        if (schemes[i].by_default) {
            self->schemes[self->scheme_count++] = &schemes[i];
        }
    }
    for (int key = 0; key < parameter_count; key++) {
        self->axes[key] = (axis){allocate(1, sizeof(double)), 1, FROM_DEFAULT};
        self->axes[key].values[0] = key == KEY_KR ? -2 : parameters[key].initial;
    }
}

void job_destroy(job *self) {
    for (int key = 0; key < parameter_count; key++) {
        free(self->axes[key].values);
    }
    free(self->cells);
    free(self->channels);
    free(self->name);
    *self = (job){0};
}

bool job_blame(const job *self, int line, failure *error) {
    if (line == FROM_COMMAND_LINE) {
        failure_prefix(error, "--set: ");
    } else if (line == FROM_DEFAULT) {
        failure_prefix(error, "%s: ", self->name);
    } else {
        failure_prefix(error, "%s:%d: ", self->name, line);
    }
    return false;
}

/* The place of `wanted` on an axis, or -1. */
static int place_on_axis(const job *self, int key, const starcomp_settings *wanted) {
    const axis *values = &self->axes[key];
    for (int i = 0; i < values->count; i++) {
        const double value = values->values[i];
        const double meant = key == KEY_KR && value < 0 ? floor(wanted->K / -value) : value;
        if (meant == parameter_get(&parameters[key], wanted)) {
            return i;
        }
    }
    return -1;
}

/* The last parameter varies fastest. Also gives the cell's place on Kr's axis. */
static starcomp_settings cell_settings(const job *self, int cell, int *Kr_place) {
    starcomp_settings settings = {0};
    for (int key = parameter_count - 1; key >= 0; key--) {
        const axis *values = &self->axes[key];
        parameter_set(&parameters[key], &settings, values->values[cell % values->count]);
        *Kr_place = key == KEY_KR ? cell % values->count : *Kr_place;
        cell /= values->count;
    }
    settings.Kr = settings.Kr < 0 ? settings.K / -settings.Kr : settings.Kr;
    return settings;
}

starcomp_settings job_settings(const job *self, int point) {
    int unused = 0;
    return cell_settings(self, self->cells[point], &unused);
}

static int line_of(const job *self, const char *name) {
    return self->axes[parameter_index(name)].line;
}

static bool check_point(const job *self, const starcomp_settings *settings, failure *error) {
    const char *other;
    const char *culprit = settings_check(settings, &other, error->message, sizeof error->message);
    for (int i = 0; culprit == NULL && i < self->scheme_count; i++) {
        const char *reason = scheme_objection(self->schemes[i], settings, &other);
        if (reason) {
            culprit = other;
            failure_set(error, EXIT_BAD_INPUT, "%s has no meaning here: %s", self->schemes[i]->name,
                        reason);
        }
    }
    if (culprit == NULL) {
        return true;
    }
    error->code = EXIT_BAD_INPUT;
    const int line = line_of(self, culprit);
    return job_blame(self, line != FROM_DEFAULT ? line : line_of(self, other), error);
}

static bool is_default(const job *self, const char *name) {
    const int key = parameter_index(name);
    return self->axes[key].count == 1 && self->axes[key].values[0] == parameters[key].initial;
}

/* A key that no point uses is more likely a mistake than a wish. A stated 0 is a wish. */
static bool check_keys_are_used(const job *self, failure *error) {
    const starcomp_settings split = {.protocol = STARCOMP_PROTOCOL_SPLIT};
    const struct {
        const char *key, *needs;
        bool used;
    } rules[] = {
        {"beta_r", "protocol = split", job_has_value(self, parameter_index("protocol"), &split)},
        {"robust", "csi_error", !is_default(self, "csi_error") || line_of(self, "csi_error")},
        {"phase_method", "phase_bits",
         !is_default(self, "phase_bits") || line_of(self, "phase_bits")},
    };
    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++) {
        if (!rules[i].used && !is_default(self, rules[i].key)) {
            failure_set(error, EXIT_BAD_INPUT,
                        "%s has no meaning without %s; set that, or remove it", rules[i].key,
                        rules[i].needs);
            return job_blame(self, line_of(self, rules[i].key), error);
        }
    }
    return true;
}

bool job_expand(job *self, failure *error) {
    const int minimum_line = self->run_key_line[KEY_MIN_REALIZATIONS];
    if (self->target_relative_error > 0 && self->min_realizations > self->realizations) {
        failure_set(error, EXIT_BAD_INPUT,
                    "min_realizations = %d is more than realizations = %d; lower it",
                    self->min_realizations, self->realizations);
        return job_blame(self, minimum_line ? minimum_line : self->run_key_line[KEY_REALIZATIONS],
                         error);
    }
    int cells = 1;
    for (int key = 0; key < parameter_count; key++) {
        cells *= self->axes[key].count;
        if (cells > JOB_POINTS_LIMIT) {
            failure_set(error, EXIT_BAD_INPUT,
                        "with %s the sweep has more than %d points; split the job",
                        parameters[key].name, JOB_POINTS_LIMIT);
            return job_blame(self, self->axes[key].line, error);
        }
    }
    self->cells = reallocate(self->cells, (size_t)cells, sizeof *self->cells);
    self->points = 0;
    for (int cell = 0; cell < cells; cell++) {
        int Kr_place = 0;
        const starcomp_settings settings = cell_settings(self, cell, &Kr_place);
        if (!check_point(self, &settings, error)) {
            return false;
        }
        /* Kr = 0, K/2 names one point twice at K = 1. */
        if (place_on_axis(self, KEY_KR, &settings) == Kr_place) {
            self->cells[self->points++] = cell;
        }
    }
    return check_keys_are_used(self, error);
}

static int by_value(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

int job_find_point(const job *self, const starcomp_settings *settings) {
    int cell = 0;
    for (int key = 0; key < parameter_count; key++) {
        const int place = place_on_axis(self, key, settings);
        if (place < 0) {
            return -1;
        }
        cell = cell * self->axes[key].count + place;
    }
    const int *found = bsearch(&cell, self->cells, (size_t)self->points, sizeof cell, by_value);
    return found ? (int)(found - self->cells) : -1;
}

int job_find_scheme(const job *self, const scheme *wanted) {
    for (int i = 0; i < self->scheme_count; i++) {
        if (self->schemes[i] == wanted) {
            return i;
        }
    }
    return -1;
}

bool job_lists(const job *self, int key) {
    return key < PRIMARY_KEYS || self->axes[key].count > 1;
}

bool job_has_value(const job *self, int key, const starcomp_settings *settings) {
    return place_on_axis(self, key, settings) >= 0;
}
