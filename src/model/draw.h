/* Draws correlated Rician channels, a row at a time. */
#ifndef STARCOMP_MODEL_DRAW_H
#define STARCOMP_MODEL_DRAW_H

#include "model/channel.h"
#include "model/geometry.h"

typedef struct {
    path *direct, *to_surface; /* K each */
    /* max(K, M) each */
    cplx *white, *scattered, *steering, *step, *row;
    cplx *previous_line; /* My x K: the recursion of g along z, at the previous iz */
} draw_scratch;

void draw_create(draw_scratch *scratch, arena *memory, const starcomp_settings *settings);

void draw_channel(const starcomp_settings *settings, random_source source, draw_scratch *scratch,
                  channel *out);

#endif
