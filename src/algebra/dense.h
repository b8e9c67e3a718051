/* The cubic-time operations: matrix products and factorisations. They ignore the matrices'
 * scales, which the caller keeps consistent. */
#ifndef STARCOMP_ALGEBRA_DENSE_H
#define STARCOMP_ALGEBRA_DENSE_H

#include "algebra/matrix.h"

/* The space that dense_gram and dense_invert need for a single-precision A of this shape. */
matrix dense_scratch(const algebra *algebra, arena *memory, int rows, int columns);

/* C += A B */
void dense_product(const matrix *A, const matrix *B, matrix *C);

/* C = A^H A + shift I; at least its lower triangle. */
void dense_gram(const matrix *A, double shift, matrix *scratch, matrix *C);

/* The sum and the largest of the diagonal entries of a Hermitian matrix. */
void dense_diagonal(const matrix *A, double *trace, double *largest);

/* On the output of dense_gram, which they overwrite; false unless it is positive definite.
 * dense_invert is for single precision, dense_solve (b = A^-1 b) for double. */
bool dense_invert(matrix *A, matrix *scratch);
bool dense_solve(matrix *A, cplx *b);

#endif
