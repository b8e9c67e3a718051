#include "engine/provenance.h"

#include <cblas.h>
#include <string.h>
#include <time.h>

origin provenance_origin(const char *kernels) {
    char mpi[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    MPI_Get_library_version(mpi, &length);
    origin out;
    const size_t size = sizeof out.fields[0];
    snprintf(out.fields[ORIGIN_VERSION], size, "%s", STARCOMP_VERSION);
    snprintf(out.fields[ORIGIN_COMMIT], size, "%s", STARCOMP_COMMIT);
    snprintf(out.fields[ORIGIN_KERNELS], size, "%s", kernels);
    snprintf(out.fields[ORIGIN_LIBRARIES], size, "%.*s; %s; %.200s; compiler %s",
             (int)strcspn(mpi, ",\n"), mpi, store_library_version().s, openblas_get_config(),
             __VERSION__);
    return out;
}

history_row provenance_row(const char *action, const char *kernels) {
    history_row row;
    struct tm utc;
    gmtime_r(&(time_t){time(NULL)}, &utc);
    size_t length = strftime(row.s, sizeof row.s, "%Y-%m-%dT%H:%M:%SZ", &utc);
    length += (size_t)snprintf(row.s + length, sizeof row.s - length, " %.60s", action);
    if (kernels) {
        const char *blas = openblas_get_config(); /* "OpenBLAS 0.3.21 ..." */
        const size_t name = strcspn(blas, " ") + 1;
        snprintf(row.s + length, sizeof row.s - length,
                 "; starcomp %s (%s), %s kernels, %.*s %s, compiler %s", STARCOMP_VERSION,
                 STARCOMP_COMMIT, kernels, (int)(name + strcspn(blas + name, " ")), blas,
                 openblas_get_corename(), __VERSION__);
    }
    return row;
}

void provenance_report_mixture(const history *past, const char *name, const observer *observer) {
    const char *latest = NULL;
    for (int i = past->count - 1; i >= 0; i--) {
        const char *build = strstr(past->rows[i], "; ");
        if (build && latest && strcmp(build, latest) != 0) {
            observer_say(
                observer, warn,
                "%s has results from more than one build, so its last digits may not repeat:"
                "\n  %s\n  %s",
                name, build + 2, latest + 2);
            return;
        }
        latest = latest ? latest : build;
    }
}
