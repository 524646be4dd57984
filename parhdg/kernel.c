/* Three loops over small dense matrices that NumPy and PETSc run several times slower.
 *
 * They know nothing of plates, and parhdg works without them: each has a twin that its caller uses
 * where this file was not compiled. Arrays are contiguous. kernel.py calls them through ctypes. */

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define FOR_EACH_CPU __attribute__((target_clones("fma", "default")))
#else
#define FOR_EACH_CPU
#endif

#define INLINE static inline __attribute__((always_inline))
#define FOUR_TIMES(i) _Pragma("GCC unroll 4") for (int i = 0; i < 4; i++)

typedef int64_t Int;
typedef double Quad __attribute__((vector_size(32), aligned(8), may_alias));
enum { NO_MEMORY = 1, WRONG_PIVOT = 2, NOT_IN_PATTERN = 3 };

/* Scratch matrices are padded, so that `update` may run over in both directions. */
static inline Int stride_for(Int columns) { return (columns + 7) / 4 * 4 + 4; }
static inline Int rows_for(Int rows) { return (rows + 3) / 4 * 4; }

/* Four rows at once: to[i][x] += Σ_j weight[j] factor[i × across + j × down] from[j][x]. */
INLINE void update(double *to, const double *from, Int stride, Int terms, Int columns,
                   const double *weight, const double *factor, Int across, Int down)
{
    for (Int x = 0; x < columns; x += 8) {
        Quad sum[4][2];
        FOUR_TIMES(i) sum[i][0] = *(Quad *)(to + i * stride + x);
        FOUR_TIMES(i) sum[i][1] = *(Quad *)(to + i * stride + x + 4);
        for (Int j = 0; j < terms; j++) {
            const Quad *in = (const Quad *)(from + j * stride + x);
            const Quad left = weight[j] * in[0], right = weight[j] * in[1];
            FOUR_TIMES(i) {
                sum[i][0] += factor[i * across + j * down] * left;
                sum[i][1] += factor[i * across + j * down] * right;
            }
        }
        FOUR_TIMES(i) *(Quad *)(to + i * stride + x) = sum[i][0];
        FOUR_TIMES(i) *(Quad *)(to + i * stride + x + 4) = sum[i][1];
    }
}

INLINE void add(double *to, double factor, const double *from, Int columns)
{
    for (Int x = 0; x < columns; x += 4) *(Quad *)(to + x) += factor * *(const Quad *)(from + x);
}

INLINE void copy(double *to, const double *from, Int count) { memcpy(to, from, count * 8); }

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
            update(*sum, *S, stride, rows, size, weights, *S + i, 1, stride);
            const Int first = i < own ? 0 : i - own; /* the rows of [trace, -I] that count here */
            const Int last = i < own || first + 4 > traces ? traces : first + 4;
            update(*sum, T[first], stride, last - first, size, penalty + first, T[first] + i, 1, stride);
            for (Int j = 0; j < 4 && i + j < size; j++, form += size) copy(form, sum[j], size);
        }
    }
    free(S);
    return 0;
}

/* Eliminate the first u unknowns of A (u + U square) and the first p of c (p + P square) from
 * [[A, b], [bᵀ, -c]], by LDLᵀ without pivoting. `load` has u rows. Gives the three blocks that are
 * left, and `solved`: the u + p eliminated rows solved for the other columns and the loads. */
FOR_EACH_CPU int condense(Int cells, Int u, Int U, Int p, Int P, Int loads, const double *A,
                          const double *b, const double *c, const double *load, double *B11,
                          double *B12, double *B22, double *solved)
{
    const Int own = u + p, size = own + U + P, width = size + loads, stride = stride_for(width);
    double(*K)[stride] = calloc(rows_for(size) + 2, stride * 8);
    if (!K) return NO_MEMORY;
    double *weight = K[rows_for(size)], *minus = K[rows_for(size) + 1];
    for (Int j = 0; j < own; j++) minus[j] = -1;
    int status = 0;
    for (; cells--; solved += own * (width - own)) {
        /* Rows and columns are in the order u, p, U, P, and only the upper part counts. */
        memset(K, 0, rows_for(size) * stride * 8);
        for (Int i = 0; i < u + U; i++, A += u + U, b += p + P) {
            double *to = K[i < u ? i : p + i];
            copy(to + own, A + u, U), copy(to + own + U, b + p, P);
            if (i < u) copy(to, A, u), copy(to + u, b, p), copy(to + size, load, loads), load += loads;
            else for (Int j = 0; j < p; j++) K[u + j][p + i] = b[j];
        }
        for (Int i = 0; i < p + P; i++, c += p + P) {
            double *to = K[u + (i < p ? i : U + i)];
            for (Int j = 0; j < p; j++) to[u + j] = -c[j];
            for (Int j = 0; j < P; j++) to[own + U + j] = -c[p + j];
        }
        for (Int top = 0; top < size; top += 4) {
            const Int x = top < own ? top : top < own + U ? own : own + U;
            update(K[top] + x, *K + x, stride, top < own ? top : own, width - x, weight, *K + top, 1, stride);
            for (Int j = top; j < top + 4 && j < own; j++) {
                if (!(j < u ? K[j][j] > 0 : K[j][j] < 0)) status = WRONG_PIVOT;
                weight[j] = -1 / K[j][j];
                for (Int i = j + 1; i < top + 4; i++) add(K[i] + x, weight[j] * K[j][i], K[j] + x, width - x);
            }
        }
        for (Int i = own; i < own + U; i++, B11 += U, B12 += P)
            copy(B11, K[i] + own, U), copy(B12, K[i] + own + U, P);
        for (Int i = own + U; i < size; i++, B22 += P) copy(B22, K[i] + own + U, P);
        for (Int top = rows_for(own) - 4; top >= 0; top -= 4) {
            const Int end = top + 4 < own ? top + 4 : own;
            update(K[top] + own, K[end] + own, stride, own - end, width - own, minus, K[top] + end, stride, 1);
            for (Int i = end - 1; i >= top; i--) {
                for (Int j = i + 1; j < end; j++) add(K[i] + own, -K[i][j], K[j] + own, width - own);
                for (Int x = own; x < width; x += 4) *(Quad *)(K[i] + x) *= -weight[i];
                copy(solved + i * (width - own), K[i] + own, width - own);
            }
        }
    }
    free(K);
    return status;
}

/* Add cell matrices of m × n blocks, each height × width, to the `values` of a compressed-row
 * matrix. `starts` and `columns` are its pattern in blocks. Negative nodes are left out. */
FOR_EACH_CPU int scatter(Int cells, Int m, Int n, Int height, Int width, const Int *row_nodes,
                         const Int *column_nodes, const double *blocks, const Int *starts,
                         const Int *columns, double *values)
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
            if (!length || columns[start + at] != node) return NOT_IN_PATTERN;
            double *to = values + (start * height + at) * width;
            const double *from = blocks + (i * height * n + j) * width;
            for (Int y = 0; y < height; y++, to += length * width, from += n * width)
                for (Int x = 0; x < width; x++) to[x] += from[x];
        }
    }
    return 0;
}
