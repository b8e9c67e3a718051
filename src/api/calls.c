/* The public calls on a workspace, and their argument checks. */
#include "api/workspace.h"

#include "solvers/schemes.h"

starcomp_error starcomp_draw(starcomp_workspace *workspace, uint64_t seed, uint64_t realization) {
    if (workspace == NULL) {
        return STARCOMP_INVALID;
    }
    draw_channel(&workspace->drawer, (random_source){seed, realization}, &workspace->channel);
    return STARCOMP_OK;
}

/* The length of a row, or 0 if the rows do not exist. */
static size_t row_length(const starcomp_workspace *self, starcomp_array array, int first,
                         int count) {
    int rows;
    int columns;
    const bool exists = self && channel_shape(&self->channel, array, &rows, &columns);
    return exists && first >= 0 && count >= 0 && count <= rows - first ? (size_t)columns : 0;
}

starcomp_error starcomp_get_rows(const starcomp_workspace *workspace, starcomp_array array,
                                 int first, int count, double _Complex *values) {
    const size_t length = row_length(workspace, array, first, count);
    if (length == 0 || values == NULL) {
        return STARCOMP_INVALID;
    }
    for (int i = 0; i < count; i++) {
        channel_get_row(&workspace->channel, array, first + i, values + i * length);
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
    for (int i = 0; i < count; i++) {
        channel_set_row(&workspace->channel, array, first + i, values + i * length);
    }
    return STARCOMP_OK;
}

void starcomp_set_monitor(starcomp_workspace *workspace, starcomp_monitor *monitor, void *context) {
    workspace->solver.progress.monitor = monitor;
    workspace->solver.progress.context = context;
}

starcomp_error starcomp_solve(starcomp_workspace *workspace, const char *scheme_name,
                              starcomp_result *result) {
    const scheme *row = scheme_name ? scheme_find(scheme_name) : NULL;
    if (workspace == NULL || row == NULL || result == NULL) {
        return STARCOMP_INVALID;
    }
    solver *solver = &workspace->solver;
    channel_narrow(&workspace->channel);
    solver->progress.iterations = 0;
    const starcomp_status status = row->method(solver, row->surface);
    if (status == STARCOMP_NOT_RUN) {
        *result = (starcomp_result){.status = status, .mse = NAN};
        return STARCOMP_INTERRUPTED;
    }
    solver_report(solver, row->surface, status, result);
    return STARCOMP_OK;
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
