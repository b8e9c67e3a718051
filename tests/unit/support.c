#include "support.h"

static unsigned short generator[3];

void seed_tests(long seed) {
    generator[0] = 0x330e;
    generator[1] = (unsigned short)seed;
    generator[2] = 0;
}

double uniform(void) {
    return erand48(generator);
}

int between(int lowest, int highest) {
    return lowest + (int)(uniform() * (highest - lowest + 1));
}

double complex gaussian(void) {
    const double radius = sqrt(-log(1 - uniform()));
    return radius * cexp(2 * M_PI * I * uniform());
}

starcomp_settings random_settings(int largest) {
    starcomp_settings s = starcomp_defaults();
    s.K = between(0, 7) ? between(1, largest) : 1;
    s.N = between(0, 7) ? between(1, largest) : 1;
    s.Kr = between(0, 3) ? between(0, s.K) : between(0, 1) * s.K;
    s.My = between(1, 3);
    s.M = s.My * between(1, (largest + s.My - 1) / s.My);
    s.snr_db = between(-10, 45);
    s.max_iterations = 60;
    return s;
}

instance instance_create(starcomp_settings s, const char *kernels) {
    instance self = {.s = s, .power = settings_power_watts(&s), .noise = settings_noise_watts(&s)};
    assert_int_equal(starcomp_create(&s, kernels, &self.workspace), STARCOMP_OK);
    self.h = calloc((size_t)s.N * s.K, sizeof *self.h);
    self.G = calloc((size_t)s.N * s.M, sizeof *self.G);
    self.g = calloc((size_t)s.M * s.K, sizeof *self.g);
    return self;
}

void instance_draw(instance *self, int realization) {
    starcomp_workspace *w = self->workspace;
    assert_int_equal(starcomp_draw(w, 7, (uint64_t)realization), STARCOMP_OK);
    assert_int_equal(starcomp_get_rows(w, STARCOMP_DIRECT, 0, self->s.N, self->h), STARCOMP_OK);
    assert_int_equal(starcomp_get_rows(w, STARCOMP_SURFACE_FC, 0, self->s.N, self->G), STARCOMP_OK);
    assert_int_equal(starcomp_get_rows(w, STARCOMP_DEVICE_SURFACE, 0, self->s.M, self->g),
                     STARCOMP_OK);
}

void instance_destroy(instance *self) {
    starcomp_destroy(self->workspace);
    free(self->h);
    free(self->G);
    free(self->g);
}

starcomp_result instance_solve(const instance *self, const char *scheme) {
    starcomp_result result;
    assert_int_equal(starcomp_solve(self->workspace, scheme, &result), STARCOMP_OK);
    return result;
}

double complex effective_entry(const instance *self, const starcomp_result *x, int n, int k) {
    const double complex *theta = k < self->s.Kr ? x->theta_r : x->theta_t;
    double complex e = self->h[n * self->s.K + k];
    for (int m = 0; m < self->s.M; m++) {
        e += self->G[n * self->s.M + m] * conj(theta[m]) * self->g[m * self->s.K + k];
    }
    return e;
}

double direct_mse(const instance *self, const starcomp_result *x) {
    double mse = 0;
    for (int k = 0; k < self->s.K; k++) {
        double complex c = 0;
        for (int n = 0; n < self->s.N; n++) {
            c += conj(x->u[n]) * effective_entry(self, x, n, k);
        }
        mse += square(c * x->v[k] - 1);
    }
    for (int n = 0; n < self->s.N; n++) {
        mse += self->noise * square(x->u[n]);
    }
    return mse;
}
