/* Speed baseline: AO-BPC in plain C on OpenBLAS. It shares no code with libstarcomp. */
#ifndef STARCOMP_BENCH_PLAIN_H
#define STARCOMP_BENCH_PLAIN_H

typedef struct {
    int K, Kr, M, N;                  /* K, M, N >= 1 and 0 <= Kr <= K */
    double power, noise;              /* W */
    const double _Complex *h, *G, *g; /* C order: N×K, N×M, M×K */
    const double _Complex *theta0;    /* M, unit modulus */
    const double *q0;                 /* M, each +1 or -1 */
} plain_problem;

/* Returns the iterations run, or -1 on failure. epsilon = 0 runs exactly max_iterations.
 * On success *mse is the MSE after the last iteration. */
int plain_ao_bpc(const plain_problem *problem, double epsilon, int max_iterations, double *mse);

#endif
