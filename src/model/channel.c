#include "model/channel.h"

#include "algebra/vector.h"

void channel_create(channel *self, const algebra *algebra, arena *memory,
                    const starcomp_settings *settings) {
    *self = (channel){.K = settings->K, .Kr = settings->Kr, .M = settings->M, .N = settings->N};
    for (precision p = DOUBLE; p < PRECISIONS; p++) {
        self->links[p].h = matrix_create(algebra, memory, p, self->K, self->N);
        self->links[p].G = matrix_create(algebra, memory, p, self->M, self->N);
        self->links[p].g = matrix_create(algebra, memory, p, self->K, self->M);
    }
    self->theta0 = arena_vector(memory, self->M);
    self->q0 = arena_vector(memory, self->M);
    self->q_random = arena_vector(memory, self->M);
    for (int m = 0; memory->base && m < self->M; m++) {
        self->theta0[m] = self->q0[m] = self->q_random[m] = 1;
    }
}

static const matrix *link_of(const channel *self, starcomp_array array) {
    const link_set *links = &self->links[DOUBLE];
    return array == STARCOMP_DIRECT           ? &links->h
           : array == STARCOMP_SURFACE_FC     ? &links->G
           : array == STARCOMP_DEVICE_SURFACE ? &links->g
                                              : NULL;
}

static cplx *start_of(const channel *self, starcomp_array array) {
    return array == STARCOMP_THETA0 ? self->theta0
           : array == STARCOMP_Q0   ? self->q0
                                    : self->q_random;
}

bool channel_shape(const channel *self, starcomp_array array, int *rows, int *columns) {
    const matrix *link = link_of(self, array);
    *rows = link ? link->columns : 1;
    *columns = link ? link->rows : self->M;
    return (unsigned)array <= STARCOMP_Q_RANDOM;
}

static void conjugate(int n, const cplx *from, cplx *to) {
    for (int i = 0; i < n; i++) {
        to[i] = conj(from[i]);
    }
}

void channel_get_row(const channel *self, starcomp_array array, int row, cplx *values) {
    const matrix *link = link_of(self, array);
    if (link) {
        conjugate(link->rows, matrix_fetch_column(link, row), values);
    } else {
        vector_copy(self->M, start_of(self, array), values);
    }
}

void channel_set_row(channel *self, starcomp_array array, int row, const cplx *values) {
    const matrix *link = link_of(self, array);
    if (link) {
        cplx *own = matrix_column(link, row);
        conjugate(own ? link->rows : 0, values, own);
        self->narrowed = false;
    } else {
        vector_copy(self->M, values, start_of(self, array));
    }
}

void channel_narrow(channel *self) {
    if (!self->narrowed) {
        matrix_narrow(&self->links[DOUBLE].h, &self->links[SINGLE].h);
        matrix_narrow(&self->links[DOUBLE].G, &self->links[SINGLE].G);
        matrix_narrow(&self->links[DOUBLE].g, &self->links[SINGLE].g);
        self->narrowed = true;
    }
}
