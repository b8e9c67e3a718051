#include "util/failure.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void failure_set(failure *error, exit_code code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->code = code;
}

void failure_prefix(failure *error, const char *format, ...) {
    failure prefix;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix.message, sizeof prefix.message, format, arguments);
    va_end(arguments);
    const failure cause = *error;
    failure_set(error, cause.code, "%s%s", prefix.message, cause.message);
}

static void *checked(void *block) {
    if (block == NULL) {
        fputs("starcomp: out of memory\n", stderr);
        abort();
    }
    return block;
}

void *allocate(size_t count, size_t size) {
    return checked(calloc(count ? count : 1, size));
}

void *reallocate(void *block, size_t count, size_t size) {
    return checked(realloc(block, (count ? count : 1) * size));
}

char *duplicate(const char *string) {
    return checked(strdup(string));
}
