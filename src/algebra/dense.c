#include "algebra/dense.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>

/* Up to this order our own single-precision kernels are faster than OpenBLAS. */
enum { SMALL_ORDER = 192 };

static bool is_small(int rows, int columns) {
    return rows <= SMALL_ORDER && columns <= SMALL_ORDER;
}

static int leading(const matrix *A) {
    return (int)A->local.stride;
}

matrix dense_scratch(const algebra *algebra, arena *memory, int rows, int columns) {
    const int kept_rows = is_small(rows, columns) ? rows : 0;
    return matrix_create(algebra, memory, SINGLE, columns, kept_rows + 2);
}

void dense_product(const matrix *A, const matrix *B, matrix *C) {
    if (C->precision == DOUBLE) {
        const double complex one = 1;
        cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, C->rows, C->columns, A->columns,
                    &one, A->local.data, leading(A), B->local.data, leading(B), &one, C->local.data,
                    leading(C));
    } else if (is_small(A->rows, A->columns) && is_small(B->rows, B->columns)) {
        C->algebra->kernels->product(&A->local, &B->local, &C->local);
    } else {
        const float complex one = 1;
        cblas_cgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, C->rows, C->columns, A->columns,
                    &one, A->local.data, leading(A), B->local.data, leading(B), &one, C->local.data,
                    leading(C));
    }
}

void dense_gram(const matrix *A, double shift, matrix *scratch, matrix *C) {
    if (C->precision == DOUBLE) {
        cblas_zherk(CblasColMajor, CblasLower, CblasConjTrans, C->rows, A->rows, 1, A->local.data,
                    leading(A), 0, C->local.data, leading(C));
    } else if (is_small(A->rows, A->columns)) {
        panel adjoint = scratch->local;
        adjoint.columns = A->rows;
        C->algebra->kernels->gram(&A->local, &adjoint, &C->local);
    } else {
        cblas_cherk(CblasColMajor, CblasLower, CblasConjTrans, C->rows, A->rows, 1, A->local.data,
                    leading(A), 0, C->local.data, leading(C));
    }
    for (int j = 0; j < C->columns; j++) {
        const size_t at = j * C->local.stride + j;
        if (C->precision == DOUBLE) {
            ((double complex *)C->local.data)[at] += shift;
        } else {
            ((float complex *)C->local.data)[at] += (float)shift;
        }
    }
}

void dense_diagonal(const matrix *A, double *trace, double *largest) {
    *trace = *largest = 0;
    for (int j = 0; j < A->columns; j++) {
        const size_t at = 2 * (j * A->local.stride + j);
        const double entry = A->precision == DOUBLE ? ((const double *)A->local.data)[at]
                                                    : ((const float *)A->local.data)[at];
        *trace += entry;
        *largest = fmax(*largest, entry);
    }
}

static void mirror_lower(matrix *A) {
    float complex *a = A->local.data;
    for (int j = 0; j < A->columns; j++) {
        for (int i = 0; i < j; i++) {
            a[j * A->local.stride + i] = conjf(a[i * A->local.stride + j]);
        }
    }
}

bool dense_invert(matrix *A, matrix *scratch) {
    if (is_small(A->rows, A->columns)) {
        mirror_lower(A);
        return A->algebra->kernels->invert(&A->local, scratch->local.data);
    }
    if (LAPACKE_cpotrf_work(LAPACK_COL_MAJOR, 'L', A->rows, A->local.data, leading(A)) != 0 ||
        LAPACKE_cpotri_work(LAPACK_COL_MAJOR, 'L', A->rows, A->local.data, leading(A)) != 0) {
        return false;
    }
    mirror_lower(A);
    return true;
}

bool dense_solve(matrix *A, cplx *b) {
    return LAPACKE_zposv_work(LAPACK_COL_MAJOR, 'L', A->rows, 1, A->local.data, leading(A), b,
                              A->rows) == 0;
}
