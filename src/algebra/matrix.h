/* The matrix operations that the model and the solvers are written over. */
#ifndef STARCOMP_ALGEBRA_MATRIX_H
#define STARCOMP_ALGEBRA_MATRIX_H

#include "algebra/arena.h"
#include "kernels/kernels.h"

typedef struct {
    const kernel_set *kernels;
} algebra;

typedef struct {
    const algebra *algebra;
    precision precision;
    int rows, columns;
    panel local;
} matrix;

matrix matrix_create(const algebra *algebra, arena *memory, precision precision, int rows,
                     int columns);

/* A view of `count` rows from `first` on. */
matrix matrix_rows(const matrix *A, int first, int count);

/* Column j of a double-precision matrix. */
cplx *matrix_column(const matrix *A, int j);

/* Rounds a double-precision matrix into a single-precision one. */
void matrix_narrow(const matrix *A, matrix *narrow);

/* y += A x and y += A^H x */
void matrix_multiply(const matrix *A, const cplx *x, cplx *y);
void matrix_multiply_adjoint(const matrix *A, const cplx *x, cplx *y);

/* out = diag(left) A diag(right). `right` may be NULL. */
void matrix_scale(const matrix *A, const double *left, const cplx *right, matrix *out);

/* norms[i] = the squared norm of row i of a double-precision matrix. */
void matrix_row_norms(const matrix *A, double *norms);

/* Runs the pass over every column of g, whose first `split` rows are the reflecting side. */
void matrix_sweep(const matrix *g, int split, sweep_pass *pass);

#endif
