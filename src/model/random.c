#include "model/random.h"

#include <Random123/philox.h>
#include <math.h>

void random_uniforms(random_source source, random_stream stream, uint64_t row, uint64_t column,
                     double uniform[4]) {
    const philox4x64_ctr_t counter = {{column, row, source.realization, stream}};
    const philox4x64_key_t key = {{source.seed, 0}};
    const philox4x64_ctr_t bits = philox4x64(counter, key);
    for (int i = 0; i < 4; i++) {
        uniform[i] = ((double)(int64_t)(bits.v[i] >> 12) + 0.5) * 0x1p-52;
    }
}

cplx unit_phasor(double turns) {
    const double angle = 2 * M_PI * (turns - rint(turns));
    return CMPLX(cos(angle), sin(angle));
}

void random_gaussians(random_source source, random_stream stream, uint64_t row, int count,
                      cplx *out) {
    double uniform[4];
    for (int i = 0; i < count; i++) {
        if (i % 2 == 0) {
            random_uniforms(source, stream, row, (uint64_t)i / 2, uniform);
        }
        const double *pair = uniform + 2 * (i % 2);
        out[i] = sqrt(-log(pair[0])) * unit_phasor(pair[1]);
    }
}
