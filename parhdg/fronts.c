/* A multifrontal factorisation K = Wᵀ D W of a sum of cell matrices; linalg/fronts.py calls it.
 *
 * Each step of dissect.c has a *front*: the dense matrix on the unknowns of its patch that are not
 * yet eliminated. Unknowns are numbered in their order of elimination, and a front lists its own in
 * that order. fronts.h and substitute.h hold the loops that exist in both precisions. */

#include "loops.h"

#ifdef __x86_64__ /* The influence of far unknowns underflows, which some processors do slowly. */
#define FLUSH_TO_ZERO const unsigned mode = __builtin_ia32_stmxcsr(); __builtin_ia32_ldmxcsr(mode | 0x8040)
#define RESTORE_MODE __builtin_ia32_ldmxcsr(mode)
#else
#define FLUSH_TO_ZERO
#define RESTORE_MODE
#endif

typedef struct {
    Int left;         /* the step of a join's first half, or -1; the second is the step before */
    Int batch, row;   /* of a cell */
    Int side;         /* which of the two stacks holds the matrix: not the one with its halves */
    Int pivots, size; /* how many unknowns it eliminates, and has */
    Int list, matrix, factor; /* where those begin */
} Front;
typedef struct { Int unknowns, cells, size, first, last; } Batch; /* with the blocks [first, last) */
typedef struct { Int values, top, left, height, width; } Block;
enum { PANEL = 16 }; /* rows of W that are stored together: their triangle, and then the rest */
enum { AHEAD = 4096 }; /* bytes of W that a substitution asks for before it needs them */

/* Whole vectors, and in large fronts an odd number of them, so that the rows share no cache sets. */
static inline Int stride_of(Int size) { return 8 * ((size + 7) / 8 | (size > 100)); }
static inline const int32_t *unknowns_of(const Front *f, const Batch *batches)
{
    return (const int32_t *)batches[f->batch].unknowns + f->row * batches[f->batch].size;
}

/* Fill in the fronts from `size` on, and their lists. Cells' unknowns from `total` on are left out.
 * `needs` takes the length of the lists, of the factor, of both stacks and of a front's rows of W. */
int list_fronts(Int count, Int total, Int room, const Batch *batches, Front *fronts, int32_t *lists,
                Int *needs)
{
    Int used = 0, factor = 0, tops[2] = {0, 0};
    for (Front *f = fronts; f < fronts + count; f++) {
        int32_t *list = lists + used;
        Int size = 0;
        if (f->left < 0) {
            const int32_t *unknowns = unknowns_of(f, batches);
            if (used + batches[f->batch].size > room) return NO_ROOM;
            for (Int i = 0; i < batches[f->batch].size; i++) {
                Int at = size;
                while (at && list[at - 1] > unknowns[i]) at--;
                if (unknowns[i] >= total || (at && list[at - 1] == unknowns[i])) continue;
                for (Int j = size++; j > at; j--) list[j] = list[j - 1];
                list[at] = unknowns[i];
            }
        } else {
            const Front *g = fronts + f->left, *h = f - 1;
            const int32_t *a = lists + g->list + g->pivots, *a_end = lists + g->list + g->size;
            const int32_t *b = lists + h->list + h->pivots, *b_end = lists + h->list + h->size;
            if (used + (a_end - a) + (b_end - b) > room) return NO_ROOM;
            while (a < a_end || b < b_end) {
                const int32_t x = a < a_end ? *a : INT32_MAX, y = b < b_end ? *b : INT32_MAX;
                list[size++] = x < y ? x : y, a += x <= y, b += y <= x;
            }
            tops[g->side] = g->matrix;
        }
        f->size = size, f->list = used, f->matrix = tops[f->side], f->factor = factor;
        used += size, factor += f->pivots * size - f->pivots * (f->pivots + 1) / 2;
        tops[f->side] += size * stride_of(size) + 8;
        needs[2 + f->side] = most(needs[2 + f->side], tops[f->side]);
        needs[4] = most(needs[4], f->pivots * stride_of(size));
    }
    needs[0] = used, needs[1] = factor + 8;
    return 0;
}

/* y += B x on a block's rows, and if it has a mirror image, the same with that. */
INLINE void multiply_block(const Block *b, Int cell, const double *x, double *y)
{
    const Int width = b->width, whole = width / 4 * 4;
    const double *row = (const double *)b->values + cell * b->height * width, *right = x + b->left;
    double *restrict under = y + b->left;
    for (Int i = b->top; i < b->top + b->height; i++, row += width) {
        const double factor = x[i];
        for (Int j = 0; j < whole; j += 4) *(Four *)(under + j) += factor * *(const Four *)(row + j);
        for (Int j = whole; j < width; j++) under[j] += factor * row[j];
        if (b->top == b->left) continue;
        Four sum = {0};
        for (Int j = 0; j < whole; j += 4) sum += *(const Four *)(row + j) * *(const Four *)(right + j);
        double total = sum[0] + sum[1] + (sum[2] + sum[3]);
        for (Int j = whole; j < width; j++) total += row[j] * right[j];
        y[i] += total;
    }
}

/* residual -= K solution, on arrays (unknowns, loads) in the unknowns' `units`. */
FOR_EACH_CPU int subtract_product(Int count, Int loads, const Batch *batches, const Block *blocks,
                                  const double *units, const double *solution, double *residual)
{
    for (const Batch *batch = batches; batch < batches + count; batch++) {
        const int32_t *at = (const int32_t *)batch->unknowns;
        double x[batch->size], y[batch->size];
        for (Int cell = 0; cell < batch->cells; cell++, at += batch->size)
            for (Int load = 0; load < loads; load++) {
                for (Int i = 0; i < batch->size; i++)
                    x[i] = units[at[i]] * solution[at[i] * loads + load], y[i] = 0;
                for (Int b = batch->first; b < batch->last; b++) multiply_block(blocks + b, cell, x, y);
                for (Int i = 0; i < batch->size; i++) residual[at[i] * loads + load] -= units[at[i]] * y[i];
            }
    }
    return 0;
}

#define real float
#define bits int32_t
#define NAMED(name) name##_4
#include "fronts.h"
#include "substitute.h"

#define real double
#define bits int64_t
#define NAMED(name) name##_8
#include "fronts.h"
#include "substitute.h"
