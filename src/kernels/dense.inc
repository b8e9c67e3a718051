/* Products and inverses of small single-precision matrices, straight from the cache. */

enum { TILE_COLUMNS = ACCUMULATORS / 4 };

INLINE f32v *column_of(const panel *A, int j) {
    return (f32v *)((float *)A->data + 2 * A->stride * j);
}

INLINE int registers_of(const panel *A) {
    return (2 * A->rows + F32_LANES - 1) / F32_LANES;
}

/* C += A B on `height` registers of rows from register `row`, and `width` columns from `first`. */
INLINE void tile(const int height, const int width, const panel *A, const panel *B, panel *C,
                 int row, int first) {
    f32v by_real[TILE_COLUMNS][2];
    f32v by_imaginary[TILE_COLUMNS][2];
    UNROLLED for (int j = 0; j < width; j++) {
        UNROLLED for (int i = 0; i < height; i++) {
            by_real[j][i] = column_of(C, first + j)[row + i];
            by_imaginary[j][i] = (f32v){0};
        }
    }
    for (int k = 0; k < A->columns; k++) {
        f32v a[2];
        UNROLLED for (int i = 0; i < height; i++) {
            a[i] = LOAD_ONCE(f32v, column_of(A, k) + row + i);
        }
        UNROLLED for (int j = 0; j < width; j++) {
            const float *b = (const float *)column_of(B, first + j) + 2 * k;
            UNROLLED for (int i = 0; i < height; i++) {
                by_real[j][i] += a[i] * b[0];
                by_imaginary[j][i] += a[i] * b[1];
            }
        }
    }
    UNROLLED for (int j = 0; j < width; j++) {
        UNROLLED for (int i = 0; i < height; i++) {
            column_of(C, first + j)[row + i] = by_real[j][i] + times_j_f32(by_imaginary[j][i]);
        }
    }
}

INLINE void tile_row(const int height, const panel *A, const panel *B, panel *C, int row,
                     int columns) {
    int j = 0;
    for (; j + TILE_COLUMNS <= columns; j += TILE_COLUMNS) {
        tile(height, TILE_COLUMNS, A, B, C, row, j);
    }
    for (; j < columns; j++) {
        tile(height, 1, A, B, C, row, j);
    }
}

/* With `lower`, tiles wholly above the diagonal are left out. */
static void tiled_product(const panel *A, const panel *B, panel *C, bool lower) {
    const int registers = registers_of(C);
    for (int row = 0; row < registers; row += 2) {
        const int columns = lower ? smaller(C->columns, (row + 2) * F32_LANES / 2) : C->columns;
        if (row + 1 < registers) {
            tile_row(2, A, B, C, row, columns);
        } else {
            tile_row(1, A, B, C, row, columns);
        }
    }
}

static void product(const panel *A, const panel *B, panel *C) {
    tiled_product(A, B, C, false);
}

static void gram(const panel *A, gram_kind kind, panel *scratch, panel *C) {
    const float complex *a = A->data;
    float complex *adjoint = scratch->data;
    for (int k = 0; k < A->rows; k++) {
        for (int j = 0; j < A->columns; j++) {
            adjoint[k * scratch->stride + j] = conjf(a[j * A->stride + k]);
        }
    }
    const panel other = {adjoint, A->columns, A->rows, scratch->stride, 1};
    tiled_product(kind == GRAM_OF_ROWS ? A : &other, kind == GRAM_OF_ROWS ? &other : A, C, true);
}

/* Step p of Gauss-Jordan elimination, on `height` registers of rows from `row` on. The pivot row
 * comes divided by the pivot. */
INLINE void eliminate(const int height, panel *A, int row, const f32v *pivot_column,
                      const float *pivot_row) {
    f32v factor[ACCUMULATORS / 2];
    f32v j_factor[ACCUMULATORS / 2];
    UNROLLED for (int i = 0; i < height; i++) {
        factor[i] = pivot_column[row + i];
        j_factor[i] = times_j_f32(factor[i]);
    }
    const size_t stride = 2 * A->stride / F32_LANES;
    const int columns = A->columns;
    f32v *column = column_of(A, 0) + row;
    for (int j = 0; j < columns; j++, column += stride) {
        const float re = pivot_row[2 * j];
        const float im = pivot_row[2 * j + 1];
        UNROLLED for (int i = 0; i < height; i++) {
            column[i] = column[i] - factor[i] * re - j_factor[i] * im;
        }
    }
}

/* Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix. `scratch` holds
 * two padded columns. */
static bool invert(panel *A, float *scratch) {
    const int registers = registers_of(A);
    f32v *pivot_column = (f32v *)scratch;
    float complex *pivot_row = (float complex *)(pivot_column + registers);
    float complex *a = A->data;

    for (int p = 0; p < A->columns; p++) {
        const float pivot = crealf(a[p * A->stride + p]);
        if (!(pivot > 0 && pivot <= FLT_MAX)) {
            return false;
        }
        for (int i = 0; i < registers; i++) {
            pivot_column[i] = column_of(A, p)[i];
            column_of(A, p)[i] = (f32v){0};
        }
        /* Row p is cleared and gets the factor -1, so that it ends as the divided pivot row. */
        ((float complex *)pivot_column)[p] = -1;
        a[p * A->stride + p] = 1;
        const float inverse = 1 / pivot;
        for (int j = 0; j < A->columns; j++) {
            pivot_row[j] = a[j * A->stride + p] * inverse;
            a[j * A->stride + p] = 0;
        }
        for (int row = 0, height; row < registers; row += height) {
            if (registers - row >= ACCUMULATORS / 2) {
                eliminate(height = ACCUMULATORS / 2, A, row, pivot_column, (float *)pivot_row);
            } else if (registers - row >= 2) {
                eliminate(height = 2, A, row, pivot_column, (float *)pivot_row);
            } else {
                eliminate(height = 1, A, row, pivot_column, (float *)pivot_row);
            }
        }
    }
    return true;
}
