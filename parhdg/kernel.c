/* Four loops over small dense matrices that NumPy and PETSc run several times slower.
 *
 * They know nothing of plates, and parhdg works without them: each has a twin that its caller uses
 * where this file was not compiled. Arrays are contiguous. kernel.py calls them through ctypes. */

#include "loops.h"

#define FOUR_TIMES(i) UNROLLED(i, 4)

enum { LARGEST_NODE = 16, AHEAD = 512 /* floats that a sweep asks for before it needs them */ };

/* Scratch matrices are padded, so that `update` may run over in both directions. */
static inline Int stride_for(Int columns) { return (columns + 7) / 4 * 4 + 4; }

/* Four rows at once: to[i][x] += Σ_j weight[j] factor[j][i] from[j][x]. */
INLINE void update(double *to, const double *from, Int stride, Int terms, Int columns,
                   const double *weight, const double *factor)
{
    for (Int x = 0; x < columns; x += 8) {
        Four sum[4][2];
        FOUR_TIMES(i) sum[i][0] = *(Four *)(to + i * stride + x);
        FOUR_TIMES(i) sum[i][1] = *(Four *)(to + i * stride + x + 4);
        for (Int j = 0; j < terms; j++) {
            const Four *in = (const Four *)(from + j * stride + x);
            const Four left = weight[j] * in[0], right = weight[j] * in[1];
            FOUR_TIMES(i) {
                sum[i][0] += factor[j * stride + i] * left;
                sum[i][1] += factor[j * stride + i] * right;
            }
        }
        FOUR_TIMES(i) *(Four *)(to + i * stride + x) = sum[i][0];
        FOUR_TIMES(i) *(Four *)(to + i * stride + x + 4) = sum[i][1];
    }
}

/* Rows are too short for memcpy. The last four entries may be copied twice. */
INLINE void copy(double *to, const double *from, Int count)
{
    if (count < 4) {
        FOUR_TIMES(x) if (x < count) to[x] = from[x];
        return;
    }
    for (Int x = 0; x < count - 4; x += 4) *(Four *)(to + x) = *(const Four *)(from + x);
    *(Four *)(to + count - 4) = *(const Four *)(from + count - 4);
}

/* form = opᵀ weights op + [trace, -I]ᵀ penalty [trace, -I], for each cell. */
FOR_EACH_CPU int energy(Int cells, Int rows, Int own, Int traces, const double *op,
                        const double *weights, const double *trace, const double *penalty,
                        double *form)
{
    const Int size = own + traces, stride = stride_for(size);
    double(*S)[stride] = calloc(rows + traces + 4, stride * 8);
    if (!S) return NO_MEMORY;
    double(*T)[stride] = S + rows, (*sum)[stride] = T + traces;
    for (Int j = 0; j < traces; j++) T[j][own + j] = -1;
    for (; cells--; weights += rows, penalty += traces) {
        for (Int j = 0; j < rows; j++, op += size) copy(S[j], op, size);
        for (Int j = 0; j < traces; j++, trace += own) copy(T[j], trace, own);
        for (Int i = 0; i < size; i += 4) {
            memset(sum, 0, 4 * stride * 8);
            update(*sum, *S, stride, rows, size, weights, *S + i);
            const Int first = i < own ? 0 : i - own; /* the rows of [trace, -I] that count here */
            const Int last = i < own || first + 4 > traces ? traces : first + 4;
            update(*sum, T[first], stride, last - first, size, penalty + first, T[first] + i);
            for (Int j = 0; j < 4 && i + j < size; j++, form += size) copy(form, sum[j], size);
        }
    }
    free(S);
    return 0;
}

/* Add cell matrices of m × n blocks, each height × width, to a sparse matrix whose pattern in
 * blocks is `starts` and `columns`. Negative nodes are left out. The `values` are doubles in
 * compressed rows, or if `compact` floats, block by block and in each block column by column. */
FOR_EACH_CPU int scatter(Int cells, Int m, Int n, Int height, Int width, Int compact,
                         const Int *row_nodes, const Int *column_nodes, const double *blocks,
                         const Int *starts, const Int *columns, void *values)
{
    for (Int i = 0; i < cells * m; i++) {
        if (row_nodes[i] < 0) continue;
        const Int start = starts[row_nodes[i]], length = starts[row_nodes[i] + 1] - start;
        for (Int j = 0; j < n; j++) {
            const Int node = column_nodes[i / m * n + j];
            if (node < 0) continue;
            Int at = 0;
            for (Int span = length; span > 1; span -= span / 2)
                at += columns[start + at + span / 2] <= node ? span / 2 : 0;
            if (!length || columns[start + at] != node) return NO_ROOM;
            const double *from = blocks + (i * height * n + j) * width;
            if (compact) {
                float *to = (float *)values + (start + at) * height * width;
                for (Int y = 0; y < height; y++, from += n * width)
                    for (Int x = 0; x < width; x++) to[x * height + y] += from[x];
            } else {
                double *to = (double *)values + (start * height + at) * width;
                for (Int y = 0; y < height; y++, to += length * width, from += n * width)
                    for (Int x = 0; x < width; x++) to[x] += from[x];
            }
        }
    }
    return 0;
}

INLINE void product_nodes(Int nodes, Int height, Int width, Int both, const Int *starts,
                          const Int *columns, const double *A, const double *x, const double *u,
                          double *y, double *v, double *in, double *out)
{
    for (Int i = 0; i < nodes; i++) {
        const Int *column = columns + starts[i], count = starts[i + 1] - starts[i];
        const Int length = count * width, whole = length / 4 * 4;
        for (Int j = 0; j < count; j++)
            UNROLLED(c, width) in[j * width + c] = x[column[j] * width + c];
        for (Int row = i * height; row < (i + 1) * height; row++, A += length) {
            const double weight = both ? u[row] : 0;
            const int first = row == i * height;
            Four sum = {0};
            for (Int c = 0; c < whole; c += 4) {
                const Four a = *(const Four *)(A + c);
                __builtin_prefetch(A + c + AHEAD / 2);
                sum += a * *(Four *)(in + c);
                if (both) *(Four *)(out + c) = first ? weight * a : *(Four *)(out + c) + weight * a;
            }
            double total = sum[0] + sum[1] + (sum[2] + sum[3]);
            for (Int c = whole; c < length; c++) {
                total += A[c] * in[c];
                if (both) out[c] = (first ? 0 : out[c]) + weight * A[c];
            }
            y[row] += total;
        }
        for (Int j = 0; both && j < count; j++)
            UNROLLED(c, width) v[column[j] * width + c] += out[j * width + c];
    }
}

/* y += A x and, if `both`, v += Aᵀ u, in one reading of the compressed rows that `scatter` fills. */
FOR_EACH_CPU int product(Int nodes, Int height, Int width, Int both, const Int *starts,
                         const Int *columns, const double *A, const double *x, const double *u,
                         double *y, double *v)
{
    Int longest = 1;
    for (Int i = 0; i < nodes; i++) longest = most(longest, starts[i + 1] - starts[i]);
    double *in = malloc(2 * longest * width * 8);
    if (!in) return NO_MEMORY;
#define OF(width, both) product_nodes(nodes, height, width, both, starts, columns, A, x, u, y, v, in, in + longest * width)
#define WIDE(width) (both ? OF(width, 1) : OF(width, 0))
    width == 1 ? WIDE(1) : width == 2 ? WIDE(2) : width == 3 ? WIDE(3) : width == 4 ? WIDE(4) :
    width == 6 ? WIDE(6) : WIDE(width);
    free(in);
    return 0;
}

/* sum += block x. It reads up to three floats beyond the block, so arrays end with spare ones. */
INLINE void multiply(Four *sum, Int size, const float *block, const double *x)
{
    UNROLL for (Int j = 0; j < size; j++, block += size)
        UNROLL for (Int i = 0; i < size; i += 4)
            sum[i / 4] += (Four){block[i], block[i + 1], block[i + 2], block[i + 3]} * x[j];
}

INLINE void sweep_nodes(Int nodes, Int size, const Int *starts, const Int *columns, const float *A,
                        const float *inverse, double damping, const double *b, const double *x,
                        double *y)
{
    for (Int i = 0; i < nodes; i++, b += size, y += size) {
        Four sum[LARGEST_NODE / 4] = {0}, step[LARGEST_NODE / 4] = {0};
        double residual[LARGEST_NODE];
        for (Int at = starts[i]; at < starts[i + 1]; at++) {
            const float *block = A + at * size * size;
            UNROLL for (Int j = 0; j < size * size; j += 16) __builtin_prefetch(block + j + AHEAD);
            multiply(sum, size, block, x + columns[at] * size);
        }
        UNROLLED(j, size) residual[j] = b[j] - sum[j / 4][j % 4];
        if (damping == 0) {
            UNROLLED(j, size) y[j] = residual[j];
            continue;
        }
        multiply(step, size, inverse + i * size * size, residual);
        UNROLLED(j, size) y[j] = x[i * size + j] + damping * step[j / 4][j % 4];
    }
}

/* y = x + damping × inverse (b - A x), or with no damping y = b - A x. A is a compact matrix of
 * `scatter`, and `inverse` has one such block a node. The sums are in double precision, so that the
 * sweep is linear to the last digit. Common sizes get their own unrolled code. */
FOR_EACH_CPU int sweep(Int nodes, Int size, const Int *starts, const Int *columns, const float *A,
                       const float *inverse, const double *damping, const double *b,
                       const double *x, double *y)
{
#define WITH(size) sweep_nodes(nodes, size, starts, columns, A, inverse, *damping, b, x, y)
    if (size > LARGEST_NODE) return NO_ROOM;
    size == 1 ? WITH(1) : size == 2 ? WITH(2) : size == 3 ? WITH(3) : size == 4 ? WITH(4) :
    size == 6 ? WITH(6) : size == 8 ? WITH(8) : WITH(size);
    return 0;
}
