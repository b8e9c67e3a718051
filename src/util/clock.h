#ifndef STARCOMP_UTIL_CLOCK_H
#define STARCOMP_UTIL_CLOCK_H

#include <time.h>

/* Seconds from an arbitrary origin. */
static inline double clock_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* A signal cuts it short. */
static inline void clock_sleep(double seconds) {
    const time_t whole = (time_t)seconds;
    const struct timespec span = {whole, (long)((seconds - (double)whole) * 1e9)};
    nanosleep(&span, NULL);
}

#endif
