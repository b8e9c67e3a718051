#include "job/names.h"

#include "util/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST = 40, MOST_LISTED = 16 };

static int folded(char c) {
    return c == '-' ? '_' : tolower((unsigned char)c);
}

bool names_equal(const char *a, const char *b) {
    for (; *a && folded(*a) == folded(*b); a++, b++) {
    }
    return *a == '\0' && *b == '\0';
}

static int least(int a, int b) {
    return a < b ? a : b;
}

/* Edits between two names: an insertion, a deletion, a change or a swap of neighbours. */
static int distance(const char *a, const char *b) {
    const int rows = (int)strnlen(a, LONGEST);
    const int columns = (int)strnlen(b, LONGEST);
    int d[LONGEST + 1][LONGEST + 1] = {{0}};
    for (int i = 0; i <= rows; i++) {
        for (int j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            const int change = folded(a[i - 1]) != folded(b[j - 1]);
            d[i][j] = least(least(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + change);
            if (i > 1 && j > 1 && folded(a[i - 1]) == folded(b[j - 2]) &&
                folded(a[i - 2]) == folded(b[j - 1])) {
                d[i][j] = least(d[i][j], d[i - 2][j - 2] + 1);
            }
        }
    }
    return d[rows][columns];
}

/* Lower is nearer. A shortened name, such as snr, counts as one edit. */
static int remoteness(const char *typed, const char *name) {
    const size_t length = strlen(typed);
    return length >= 3 && strncasecmp(typed, name, length) == 0 ? 1 : distance(typed, name);
}

int names_find(const char *kind, const char *typed, const char *const *names, int count,
               failure *error) {
    int nearest = 0;
    for (int i = 0; i < count; i++) {
        if (names_equal(typed, names[i])) {
            return i;
        }
    }
    text listed = {0};
    for (int i = 0; i < count; i++) {
        nearest = remoteness(typed, names[i]) < remoteness(typed, names[nearest]) ? i : nearest;
        text_add(&listed, "%s%s", i ? ", " : "The choices are ", names[i]);
    }
    failure_set(error, EXIT_BAD_INPUT, "unknown %s '%.60s'; did you mean %s? %s", kind, typed,
                names[nearest], count <= MOST_LISTED ? listed.data : "`starcomp keys` lists them");
    free(listed.data);
    return -1;
}
