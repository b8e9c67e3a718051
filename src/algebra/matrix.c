#include "algebra/matrix.h"

#include <math.h>
#include <string.h>

static size_t entry_size(precision precision) {
    return precision == DOUBLE ? sizeof(double complex) : sizeof(float complex);
}

matrix matrix_create(const algebra *algebra, arena *memory, precision precision, int rows,
                     int columns) {
    size_t stride = ((size_t)rows + KERNEL_PAD - 1) / KERNEL_PAD * KERNEL_PAD;
    if (stride % 128 == 0) {
        stride += KERNEL_PAD; /* or the columns would compete for a few cache sets */
    }
    void *data = arena_take(memory, stride * columns + KERNEL_PAD, entry_size(precision));
    return (matrix){algebra, precision, rows, columns, {data, rows, columns, stride, 1.0}};
}

matrix matrix_rows(const matrix *A, int first, int count) {
    matrix view = *A;
    view.local.data = (char *)A->local.data + first * entry_size(A->precision);
    view.rows = view.local.rows = count;
    return view;
}

cplx *matrix_column(const matrix *A, int j) {
    return (cplx *)A->local.data + j * A->local.stride;
}

void matrix_narrow(const matrix *A, matrix *narrow) {
    const size_t reals = 2 * A->local.stride * A->local.columns;
    double energy = 0;
    for (int j = 0; j < A->local.columns; j++) {
        const double *column = (const double *)A->local.data + 2 * A->local.stride * j;
        energy += A->algebra->kernels->dot(2 * A->rows, column, column);
    }
    const double typical = sqrt(energy / A->rows / A->columns);
    narrow->local.scale = isnormal(typical) ? ldexp(1.0, ilogb(typical)) : 1.0;

    const double inverse = 1.0 / narrow->local.scale;
    const double *from = A->local.data;
    float *to = narrow->local.data;
    for (size_t i = 0; i < reals; i++) {
        to[i] = (float)(from[i] * inverse);
    }
}

void matrix_multiply(const matrix *A, const cplx *x, cplx *y) {
    A->algebra->kernels->multiply[A->precision](&A->local, x, y);
}

void matrix_multiply_adjoint(const matrix *A, const cplx *x, cplx *y) {
    A->algebra->kernels->multiply_adjoint[A->precision](&A->local, x, y);
}

void matrix_scale(const matrix *A, const double *left, const cplx *right, matrix *out) {
    A->algebra->kernels->scale[A->precision](&A->local, left, right, &out->local);
}

void matrix_row_norms(const matrix *A, double *norms) {
    memset(norms, 0, A->rows * sizeof *norms);
    for (int j = 0; j < A->local.columns; j++) {
        const cplx *column = (const cplx *)A->local.data + j * A->local.stride;
        for (int i = 0; i < A->rows; i++) {
            norms[i] += abs2(column[i]);
        }
    }
}

void matrix_sweep(const matrix *g, int split, sweep_pass *pass) {
    pass->g[REFLECT] = matrix_rows(g, 0, split).local;
    pass->g[TRANSMIT] = matrix_rows(g, split, g->rows - split).local;
    pass->first = 0;
    g->algebra->kernels->sweep(pass);
}
