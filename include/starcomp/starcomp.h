/* libstarcomp: draw a STAR-RIS channel and design over-the-air computation on it.
 *
 *     starcomp_settings settings = starcomp_defaults();
 *     starcomp_workspace *workspace;
 *     starcomp_result result;
 *     starcomp_create(&settings, NULL, &workspace);
 *     starcomp_draw(workspace, seed, realization);
 *     starcomp_solve(workspace, "ao-bpc", &result);
 *     starcomp_destroy(workspace);
 *
 * The library does no I/O and has no global state. A workspace serves one thread at a time.
 * Results repeat to the bit on one build and CPU type if OpenBLAS runs on one thread. */
#ifndef STARCOMP_STARCOMP_H
#define STARCOMP_STARCOMP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define STARCOMP_VERSION "1.0.0"
#define STARCOMP_API __attribute__((visibility("default")))

typedef enum {
    STARCOMP_OK = 0,
    STARCOMP_INVALID,     /* an argument is out of range; see starcomp_validate */
    STARCOMP_NO_MEMORY,   /* only starcomp_create allocates */
    STARCOMP_UNSUPPORTED, /* this build or CPU lacks the kernel set that was asked for */
    STARCOMP_INTERRUPTED  /* the monitor stopped the solve */
} starcomp_error;

enum { STARCOMP_START_RANDOM, STARCOMP_START_ONES };
enum { STARCOMP_CORRELATION_EXPONENTIAL, STARCOMP_CORRELATION_SINC };
enum { STARCOMP_PLACEMENT_CIRCLE, STARCOMP_PLACEMENT_DISC };
enum { STARCOMP_PHASES_SEARCH, STARCOMP_PHASES_ROUND };
enum {
    STARCOMP_PROTOCOL_FULL,
    STARCOMP_PROTOCOL_SPLIT,
    STARCOMP_PROTOCOL_ADAPTIVE,
    STARCOMP_PROTOCOL_MODE,
    STARCOMP_PROTOCOL_TIME
};

/* Start from starcomp_defaults(), since fields are added over time. Each field is the job key of
 * the same name: `starcomp keys` lists units and ranges. */
typedef struct {
    int K, Kr, M, N; /* devices, those on the reflecting side, elements, antennas */
    double snr_db;

    double snr_offset_db, noise_dbm;
    double reference_gain_db, reference_distance;
    double alpha_direct_r, alpha_direct_t, alpha_device_surface, alpha_surface_fc;
    double rician_direct_r_db, rician_direct_t_db, rician_device_surface_db, rician_surface_fc_db;
    int correlation; /* STARCOMP_CORRELATION_* */
    double rho;
    int My;
    double antenna_spacing, element_spacing;
    double fc_x, fc_y, fc_z;
    double surface_x, surface_y, surface_z;
    double center_r_x, center_r_y, center_r_z;
    double center_t_x, center_t_y, center_t_z;
    double radius;
    int placement; /* STARCOMP_PLACEMENT_* */
    int start;     /* STARCOMP_START_* */
    int protocol;  /* STARCOMP_PROTOCOL_* */
    double beta_r;
    int phase_bits;
    double csi_error;

    double epsilon;
    int max_iterations;
    double relative_tolerance;
    int starts;
    int phase_method; /* STARCOMP_PHASES_* */
    int robust;       /* 0 or 1 */
} starcomp_settings;

typedef enum {
    STARCOMP_NOT_RUN = 0,
    STARCOMP_CONVERGED = 1,
    STARCOMP_MAX_ITERATIONS = 2,
    STARCOMP_NUMERICAL_FAILURE = 3 /* the figures of the result are NaN */
} starcomp_status;

/* The arrays belong to the workspace and hold until its next solve. */
typedef struct {
    starcomp_status status;
    int iterations;
    double mse;
    double mse_orthogonal;      /* the MSE if the effective channels were orthogonal (Lemma 2) */
    double stationarity;        /* the share of the MSE that one more AO iteration would remove */
    const double _Complex *u;   /* N */
    const double _Complex *u_t; /* N, the second slot's under the time protocol; otherwise NULL */
    const double _Complex *v;   /* K, in sqrt(W) */
    const double _Complex *theta_r; /* M, amplitude included */
    const double _Complex *theta_t; /* M, amplitude included */
    const double *trace;            /* the MSE after each of the iterations */
} starcomp_result;

/* The arrays of one realization: C order, physical units. */
typedef enum {
    STARCOMP_DIRECT,         /* h, N x K */
    STARCOMP_SURFACE_FC,     /* G, N x M */
    STARCOMP_DEVICE_SURFACE, /* g, M x K */
    STARCOMP_THETA0,         /* 1 x M, modulus 1 */
    STARCOMP_Q0,             /* 1 x M, +1 or -1 */
    STARCOMP_Q_RANDOM,       /* 1 x M, modulus 1 */
    /* What the designs know of h, G and g. These exist if csi_error is above 0. */
    STARCOMP_DIRECT_ESTIMATE,
    STARCOMP_SURFACE_FC_ESTIMATE,
    STARCOMP_DEVICE_SURFACE_ESTIMATE
} starcomp_array;

typedef struct starcomp_workspace starcomp_workspace;

/* Called after every iteration. Returning true abandons the solve. */
typedef bool starcomp_monitor(void *context, int iteration, double mse);

STARCOMP_API starcomp_settings starcomp_defaults(void);

/* On STARCOMP_INVALID, `message` (which may be NULL) quotes the value at fault. */
STARCOMP_API starcomp_error starcomp_validate(const starcomp_settings *settings, char *message,
                                              size_t size);

/* `kernels` is "avx512", "avx2", "baseline", or NULL for the fastest that this CPU runs. */
STARCOMP_API starcomp_error starcomp_create(const starcomp_settings *settings, const char *kernels,
                                            starcomp_workspace **workspace);
STARCOMP_API void starcomp_destroy(starcomp_workspace *workspace);

/* Draws the channels and the starting point. They depend on the arguments and the model alone. */
STARCOMP_API starcomp_error starcomp_draw(starcomp_workspace *workspace, uint64_t seed,
                                          uint64_t realization);

/* Copy `count` rows of an array, from row `first` on. A new workspace has zero channels. */
STARCOMP_API starcomp_error starcomp_get_rows(const starcomp_workspace *workspace,
                                              starcomp_array array, int first, int count,
                                              double _Complex *values);
STARCOMP_API starcomp_error starcomp_set_rows(starcomp_workspace *workspace, starcomp_array array,
                                              int first, int count, const double _Complex *values);

/* After setting channels of your own: makes estimates of them, and adds the errors to them, as a
 * draw does. It does nothing if csi_error is 0. */
STARCOMP_API starcomp_error starcomp_add_errors(starcomp_workspace *workspace, uint64_t seed,
                                                uint64_t realization);

STARCOMP_API void starcomp_set_monitor(starcomp_workspace *workspace, starcomp_monitor *monitor,
                                       void *context);

/* Runs one scheme on the current channels. A numerical failure is a result, not an error. */
STARCOMP_API starcomp_error starcomp_solve(starcomp_workspace *workspace, const char *scheme,
                                           starcomp_result *result);

/* The names of the schemes, from index 0; NULL after the last. */
STARCOMP_API const char *starcomp_scheme_name(int index);

STARCOMP_API const char *starcomp_error_text(starcomp_error error);

#ifdef __cplusplus
}
#endif

#endif
