/* Chooses a kernel set at run time. No other source file depends on the architecture. */
#include "kernels/kernels.h"

#include <string.h>

extern const kernel_set kernels_avx512, kernels_avx2, kernels_baseline;

const char *const kernel_set_names[] = {"avx512", "avx2", "baseline", NULL};

static bool wanted(const kernel_set *set, const char *name) {
    return name == NULL || strcmp(name, set->name) == 0;
}

const kernel_set *kernels_select(const char *name) {
#if defined(__x86_64__)
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (avx2 && __builtin_cpu_supports("avx512f") && wanted(&kernels_avx512, name)) {
        return &kernels_avx512;
    }
    if (avx2 && wanted(&kernels_avx2, name)) {
        return &kernels_avx2;
    }
#endif
    return wanted(&kernels_baseline, name) ? &kernels_baseline : NULL;
}
