/* The rules that tie parameters to each other. */
#include "model/parameters.h"

#include <stdio.h>

const char *settings_check(const starcomp_settings *s, const char **other, char *message,
                           size_t size) {
    for (int i = 0; i < parameter_count; i++) {
        if (!parameter_allows(&parameters[i], parameter_get(&parameters[i], s), message, size)) {
            return *other = parameters[i].name;
        }
    }
    if (s->Kr > s->K) {
        snprintf(message, size, "Kr = %d is more than K = %d; use at most %d, or K/2", s->Kr, s->K,
                 s->K);
        *other = "K";
        return "Kr";
    }
    if (s->M % s->My != 0) {
        snprintf(message, size,
                 "M = %d is not a multiple of My = %d; change M, or set My to a divisor such as 1",
                 s->M, s->My);
        *other = "My";
        return "M";
    }
    if (s->fc_x == s->surface_x && s->fc_y == s->surface_y && s->fc_z == s->surface_z) {
        snprintf(message, size, "the FC and the surface are both at (%g, %g, %g); move one of them",
                 s->fc_x, s->fc_y, s->fc_z);
        *other = "fc_y";
        return "surface_y";
    }
    return NULL;
}

starcomp_error starcomp_validate(const starcomp_settings *settings, char *message, size_t size) {
    const char *other;
    if (message == NULL) {
        size = 0;
    }
    if (settings == NULL) {
        snprintf(message, size, "settings is NULL");
        return STARCOMP_INVALID;
    }
    return settings_check(settings, &other, message, size) ? STARCOMP_INVALID : STARCOMP_OK;
}
