/* Operations on vectors. The compiler vectorises the plain loops; sums are spelled out, because it
 * may not reorder them. */

/* A power of two near the largest of n reals, whose inverse is a normal number too. */
INLINE double magnitude(int n, const double *x) {
    int32_t exponent = 1;
    for (int i = 0; i < n; i++) {
        uint64_t bits;
        memcpy(&bits, &x[i], sizeof bits);
        const int32_t own = (int32_t)(bits >> 52) & 0x7ff;
        exponent = own > exponent ? own : exponent;
    }
    const uint64_t bits = (uint64_t)smaller(exponent, 0x7fd) << 52;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

static double dot(int n, const double *x, const double *y) {
    enum { CHAINS = 4 };
    f64v sums[CHAINS] = {{0}};
    int i = 0;
    for (; i + CHAINS * F64_LANES <= n; i += CHAINS * F64_LANES) {
        UNROLLED for (int chain = 0; chain < CHAINS; chain++) {
            sums[chain] += ((const f64v *)(x + i))[chain] * ((const f64v *)(y + i))[chain];
        }
    }
    for (; i + F64_LANES <= n; i += F64_LANES) {
        sums[0] += *(const f64v *)(x + i) * *(const f64v *)(y + i);
    }
    double sum = sum_f64((sums[0] + sums[1]) + (sums[2] + sums[3]));
    for (; i < n; i++) {
        sum += x[i] * y[i];
    }
    return sum;
}

static void axpby(int n, double a, const double *restrict x, double b, double *restrict y) {
    for (int i = 0; i < n; i++) {
        y[i] = a * x[i] + b * y[i];
    }
}

static void times(int n, const cplx *restrict x, const cplx *restrict y, cplx *restrict out) {
    for (int i = 0; i < n; i++) {
        out[i] = x[i] * y[i];
    }
}

static void add_conj_times(int n, const cplx *restrict x, const cplx *restrict y,
                           cplx *restrict out) {
    for (int i = 0; i < n; i++) {
        out[i] += conj(x[i]) * y[i];
    }
}
