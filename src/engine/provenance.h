/* What a result was computed with. */
#ifndef STARCOMP_ENGINE_PROVENANCE_H
#define STARCOMP_ENGINE_PROVENANCE_H

#include "engine/observer.h"
#include "store/store.h"

origin provenance_origin(const char *kernels);

/* A row of a file's history: "TIME ACTION", and after "; " the build, if `kernels` is not NULL. */
typedef struct {
    char s[HISTORY_WIDTH];
} history_row;

history_row provenance_row(const char *action, const char *kernels);

/* Warns if the rows name more than one build, since results differ between them in the last bits.
 */
void provenance_report_mixture(const history *past, const char *name, const observer *observer);

#endif
