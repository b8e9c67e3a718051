/* Random numbers are named by antenna, device and element position (iy, iz), never by a size, so
 * a larger system extends a smaller one and neighbouring points of a sweep share randomness. */
#include "model/draw.h"

#include "algebra/vector.h"

#include <math.h>

void draw_create(draw_scratch *scratch, arena *memory, const starcomp_settings *s) {
    const int longest = s->K > s->M ? s->K : s->M;
    scratch->direct = arena_take(memory, s->K, sizeof(path));
    scratch->to_surface = arena_take(memory, s->K, sizeof(path));
    scratch->white = arena_vector(memory, longest);
    scratch->scattered = arena_vector(memory, longest);
    scratch->steering = arena_vector(memory, longest);
    scratch->step = arena_vector(memory, longest);
    scratch->row = arena_vector(memory, longest);
    scratch->previous_line = arena_vector(memory, s->My * s->K);
}

static uint64_t pair(int high, int low) {
    return (uint64_t)high << 32 | (uint64_t)low;
}

/* Step `index` of the recursion whose outputs are correlated by rho^|i - j|. */
static void correlate(double rho, int index, int n, const cplx *previous, const cplx *white,
                      cplx *out) {
    const double innovation = sqrt(1 - rho * rho);
    for (int i = 0; i < n; i++) {
        out[i] = index == 0 ? white[i] : rho * previous[i] + innovation * white[i];
    }
}

static void draw_direct(const starcomp_settings *s, random_source source, draw_scratch *w,
                        channel *out) {
    for (int k = 0; k < s->K; k++) {
        w->steering[k] = w->direct[k].line_of_sight;
        w->step[k] = unit_phasor(s->antenna_spacing * w->direct[k].x);
    }
    for (int n = 0; n < s->N; n++) {
        random_gaussians(source, STREAM_DIRECT, (uint64_t)n, s->K, w->white);
        correlate(s->rho, n, s->K, w->scattered, w->white, w->scattered);
        for (int k = 0; k < s->K; k++) {
            w->row[k] = w->steering[k] + w->direct[k].scattered * w->scattered[k];
            w->steering[k] *= w->step[k];
        }
        channel_set_row(out, STARCOMP_DIRECT, n, w->row);
    }
}

static void draw_device_surface(const starcomp_settings *s, random_source source, draw_scratch *w,
                                channel *out) {
    const int Mz = s->M / s->My;
    for (int iz = 0; iz < Mz; iz++) {
        for (int k = 0; k < s->K; k++) {
            const path *to = &w->to_surface[k];
            w->steering[k] = to->line_of_sight * unit_phasor(s->element_spacing * iz * to->z);
            if (iz == 0) {
                w->step[k] = unit_phasor(s->element_spacing * to->y);
            }
        }
        for (int iy = 0; iy < s->My; iy++) {
            cplx *along_z = w->previous_line + (size_t)iy * s->K;
            random_gaussians(source, STREAM_DEVICE_SURFACE, pair(iy, iz), s->K, w->white);
            correlate(s->rho, iz, s->K, along_z, w->white, along_z);
            correlate(s->rho, iy, s->K, w->scattered, along_z, w->scattered);
            for (int k = 0; k < s->K; k++) {
                w->row[k] = w->steering[k] + w->to_surface[k].scattered * w->scattered[k];
                w->steering[k] *= w->step[k];
            }
            channel_set_row(out, STARCOMP_DEVICE_SURFACE, iy * Mz + iz, w->row);
        }
    }
}

/* What antenna n sees of the surface, correlated along both of the surface's axes. */
static void draw_across_surface(const starcomp_settings *s, random_source source, int n,
                                cplx *out) {
    const int Mz = s->M / s->My;
    const double innovation = sqrt(1 - s->rho * s->rho);
    for (int iy = 0; iy < s->My; iy++) {
        cplx *line = out + (size_t)iy * Mz;
        random_gaussians(source, STREAM_SURFACE_FC, pair(n, iy), Mz, line);
        for (int iz = 1; iz < Mz; iz++) {
            line[iz] = s->rho * line[iz - 1] + innovation * line[iz];
        }
        if (iy > 0) {
            correlate(s->rho, iy, Mz, line - Mz, line, line);
        }
    }
}

static void draw_surface_fc(const starcomp_settings *s, random_source source, draw_scratch *w,
                            channel *out) {
    const int Mz = s->M / s->My;
    const path link = geometry_surface_fc(s);
    for (int m = 0; m < s->M; m++) {
        const int iy = m / Mz;
        const int iz = m % Mz;
        w->steering[m] = unit_phasor(-s->element_spacing * (iy * link.y + iz * link.z));
    }
    for (int n = 0; n < s->N; n++) {
        const cplx antenna = link.line_of_sight * unit_phasor(s->antenna_spacing * n * link.x);
        draw_across_surface(s, source, n, w->white);
        correlate(s->rho, n, s->M, w->scattered, w->white, w->scattered);
        for (int m = 0; m < s->M; m++) {
            w->row[m] = antenna * w->steering[m] + link.scattered * w->scattered[m];
        }
        channel_set_row(out, STARCOMP_SURFACE_FC, n, w->row);
    }
}

static void draw_start(const starcomp_settings *s, random_source source, channel *out) {
    const int Mz = s->M / s->My;
    const bool drawn = s->start == STARCOMP_START_RANDOM;
    for (int m = 0; m < s->M; m++) {
        double uniform[4];
        random_uniforms(source, STREAM_START, 0, pair(m / Mz, m % Mz), uniform);
        out->theta0[m] = drawn ? unit_phasor(uniform[0]) : 1;
        out->q0[m] = drawn && uniform[1] < 0.5 ? -1 : 1;
        out->q_random[m] = unit_phasor(uniform[2]);
    }
}

void draw_channel(const starcomp_settings *settings, random_source source, draw_scratch *scratch,
                  channel *out) {
    for (int k = 0; k < settings->K; k++) {
        geometry_device(settings, source, k, &scratch->direct[k], &scratch->to_surface[k]);
    }
    draw_direct(settings, source, scratch, out);
    draw_device_surface(settings, source, scratch, out);
    draw_surface_fc(settings, source, scratch, out);
    draw_start(settings, source, out);
}
