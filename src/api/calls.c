/* The public calls on a workspace, and their argument checks. */
#include "api/workspace.h"

starcomp_error starcomp_add_errors(starcomp_workspace *workspace, uint64_t seed,
                                   uint64_t realization) {
    if (workspace && workspace->settings.csi_error > 0) {
        estimation_split(&workspace->estimation, (random_source){seed, realization},
                         &workspace->channel);
    }
    return workspace ? STARCOMP_OK : STARCOMP_INVALID;
}

starcomp_error starcomp_draw(starcomp_workspace *workspace, uint64_t seed, uint64_t realization) {
    if (workspace) {
        draw_channel(&workspace->drawer, (random_source){seed, realization}, &workspace->channel);
    }
    return starcomp_add_errors(workspace, seed, realization);
}

static bool is_estimate(starcomp_array array) {
    return array >= STARCOMP_DIRECT_ESTIMATE;
}

/* The array's name within its own channel. */
static starcomp_array plain_array(starcomp_array array) {
    return is_estimate(array) ? (starcomp_array)(array - STARCOMP_DIRECT_ESTIMATE) : array;
}

/* The length of a row, or 0 if the rows do not exist. */
static size_t row_length(const starcomp_workspace *self, starcomp_array array, int first,
                         int count) {
    if (self == NULL || (unsigned)array > STARCOMP_DEVICE_SURFACE_ESTIMATE ||
        (is_estimate(array) && self->settings.csi_error == 0)) {
        return 0;
    }
    int rows;
    int columns;
    channel_shape(&self->channel, plain_array(array), &rows, &columns);
    return first >= 0 && count >= 0 && count <= rows - first ? (size_t)columns : 0;
}

starcomp_error starcomp_get_rows(const starcomp_workspace *workspace, starcomp_array array,
                                 int first, int count, double _Complex *values) {
    const size_t length = row_length(workspace, array, first, count);
    if (length == 0 || values == NULL) {
        return STARCOMP_INVALID;
    }
    const channel *holder = is_estimate(array) ? workspace->estimates : &workspace->channel;
    for (int i = 0; i < count; i++) {
        channel_get_row(holder, plain_array(array), first + i, values + i * length);
    }
    return STARCOMP_OK;
}

starcomp_error starcomp_set_rows(starcomp_workspace *workspace, starcomp_array array, int first,
                                 int count, const double _Complex *values) {
    const size_t length = row_length(workspace, array, first, count);
    if (length == 0 || values == NULL) {
        return STARCOMP_INVALID;
    }
    for (size_t i = 0; i < count * length; i++) {
        if (!isfinite(creal(values[i])) || !isfinite(cimag(values[i]))) {
            return STARCOMP_INVALID;
        }
    }
    channel *holder = is_estimate(array) ? workspace->estimates : &workspace->channel;
    for (int i = 0; i < count; i++) {
        channel_set_row(holder, plain_array(array), first + i, values + i * length);
    }
    return STARCOMP_OK;
}

void starcomp_set_monitor(starcomp_workspace *workspace, starcomp_monitor *monitor, void *context) {
    if (workspace) {
        slots_set_monitor(&workspace->slots, monitor, context);
    }
}

starcomp_error workspace_solve(starcomp_workspace *workspace, const scheme *scheme,
                               starcomp_result *result) {
    const char *key;
    if (workspace == NULL || scheme == NULL || result == NULL ||
        scheme_objection(scheme, &workspace->settings, &key)) {
        return STARCOMP_INVALID;
    }
    channel_narrow(workspace->estimates);
    slots_solve(&workspace->slots, scheme, result);
    return result->status == STARCOMP_NOT_RUN ? STARCOMP_INTERRUPTED : STARCOMP_OK;
}

starcomp_error starcomp_solve(starcomp_workspace *workspace, const char *scheme,
                              starcomp_result *result) {
    return workspace_solve(workspace, scheme ? scheme_find(scheme) : NULL, result);
}

const char *starcomp_error_text(starcomp_error error) {
    switch (error) {
    case STARCOMP_OK:
        return "no error";
    case STARCOMP_INVALID:
        return "invalid argument";
    case STARCOMP_NO_MEMORY:
        return "out of memory";
    case STARCOMP_UNSUPPORTED:
        return "kernel set not available";
    case STARCOMP_INTERRUPTED:
        return "interrupted";
    }
    return "unknown error";
}
