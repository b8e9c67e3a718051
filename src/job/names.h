/* Names as people type them. */
#ifndef STARCOMP_JOB_NAMES_H
#define STARCOMP_JOB_NAMES_H

#include "util/failure.h"

/* The index of `typed` among `names`, whatever its letter case, with '-' and '_' alike. If it is
 * not there: -1, and a message that offers the nearest name. `kind` is "key", "scheme", ... */
int names_find(const char *kind, const char *typed, const char *const *names, int count,
               failure *error);

bool names_equal(const char *a, const char *b);

#endif
