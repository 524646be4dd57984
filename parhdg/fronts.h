/* The factorisation of fronts.c, in the precision `real`. Matrices are stored by rows, and only
 * their upper triangles mean anything. BLAS, which reads by columns, does the products. */

#define Vector NAMED(Vector)
#define Mask NAMED(Mask)
#define Dense NAMED(Dense)
#define LANES (32 / (Int)sizeof(real))
#define AT(pointer) (*(Vector *)(pointer))
#define FIRST_LANES(count) (*(const Mask *)(NAMED(ones) + 8 - (count)))

typedef real Vector __attribute__((vector_size(32), aligned(4), may_alias));
typedef bits Mask __attribute__((vector_size(32), aligned(4), may_alias));
typedef void NAMED(Gemm)(char *, char *, int *, int *, int *, real *, const real *, int *, const real *,
                         int *, real *, real *, int *);
typedef struct {
    real *F, *W, (*inverse)[2]; /* the front, its rows of W, and D⁻¹'s diagonal and the one above */
    const char *opens;          /* whether each pivot is the first of a pair */
    int size, stride;
    NAMED(Gemm) *gemm;
} Dense;
static const bits NAMED(ones)[16] = {[0 ... 7] = -1};

/* Rows [top, bottom) up to column `end` lose what the pivots [first, last) take from them. */
static void NAMED(update)(Dense *d, int first, int last, int top, int bottom, int end)
{
    const int small = bottom - top <= 32, left = small ? top : bottom;
    int height = bottom - top, width = end - left, terms = last - first;
    const Int stride = d->stride;
    if (height && width)
        d->gemm("N", "T", &width, &height, &terms, &(real){-1}, d->W + first * stride + left, &d->stride,
                d->F + first * stride + top, &d->stride, &(real){1}, d->F + top * stride + left, &d->stride);
    if (small) return;
    const int middle = top + (height + 16) / 32 * 16;
    NAMED(update)(d, first, last, top, middle, bottom);
    NAMED(update)(d, first, last, middle, bottom, bottom);
}

/* Find the rows [first, last) of W, once all earlier pivots have acted on them. */
FOR_EACH_CPU static void NAMED(eliminate)(Dense *d, int first, int last)
{
    if (last - first > 12) {
        int middle = (first + last) / 2;
        middle += d->opens[middle - 1];
        NAMED(eliminate)(d, first, middle);
        NAMED(update)(d, first, middle, middle, last, d->size);
        NAMED(eliminate)(d, middle, last);
        return;
    }
    const Int size = d->size, stride = d->stride;
    for (Int i = first; i < last; i++) {
        const Int pair = d->opens[i], start = i / LANES * LANES;
        real *u = d->F + i * stride, *v = u + stride, *w = d->W + i * stride;
        for (Int row = i; row <= i + pair && i > first; row++) {
            real *to = d->F + row * stride;
            Vector factor[12];
            for (Int j = first; j < i; j++) factor[j - first] = d->F[j * stride + row] - (Vector){0};
            for (Int x = start; x < size; x += LANES) {
                Vector sum = AT(to + x);
                for (Int j = first; j < i; j++) sum -= factor[j - first] * AT(d->W + j * stride + x);
                AT(to + x) = sum;
            }
        }
        if (!pair) {
            const real a = d->inverse[i][0] = 1 / u[i];
            for (Int x = start; x < size; x += LANES) AT(w + x) = a * AT(u + x);
            continue;
        }
        const double scale = 1 / ((double)u[i] * v[i + 1] - (double)u[i + 1] * u[i + 1]);
        const real a = d->inverse[i][0] = scale * v[i + 1], b = d->inverse[i][1] = -scale * u[i + 1];
        const real c = d->inverse[i + 1][0] = scale * u[i];
        for (Int x = start; x < size; x += LANES) {
            const Vector upper = AT(u + x), lower = AT(v + x);
            AT(w + x) = a * upper + b * lower, AT(w + stride + x) = b * upper + c * lower;
        }
        w[++i] = 0;
    }
}

/* Add what is left of a half's front, in runs of columns that stay together. `at` is scratch. */
INLINE void NAMED(add_half)(real *F, Int stride, const int32_t *list, const Front *half,
                            const real *from, const int32_t *its, Int *at)
{
    const Int size = half->size, step = stride_of(size);
    Int *runs = at + size, count = 0;
    for (Int i = half->pivots, j = 0; i < size; i++) {
        while (list[j] != its[i]) j++;
        if (!count || j != at[i - 1] + 1 || i - runs[count - 1] == LANES) runs[count++] = i;
        at[i] = j;
    }
    runs[count] = size;
    for (Int top = 0; top < count; top++) {
        const Int height = runs[top + 1] - runs[top];
        real *rows = F + at[runs[top]] * stride;
        for (Int run = top; run < count; run++) {
            const Mask mask = FIRST_LANES(runs[run + 1] - runs[run]);
            const real *in = from + runs[top] * step + runs[run];
            real *out = rows + at[runs[run]];
            for (Int i = 0; i < height; i++, in += step, out += stride)
                AT(out) += (Vector)(*(const Mask *)in & mask);
        }
    }
}

/* Add a cell's blocks, in the unknowns' `units`, and the size of their entries to the rows' `sums`. */
INLINE void NAMED(add_cell)(real *F, const Front *f, const int32_t *list, const Batch *batches,
                            const Block *blocks, Int total, const double *units, double *sums, Int *at)
{
    const Batch *batch = batches + f->batch;
    const int32_t *unknowns = unknowns_of(f, batches);
    const Int stride = stride_of(f->size);
    double unit[batch->size], sum[batch->size];
    for (Int j = 0; j < f->size; j++) at[batch->size + list[j]] = j;
    for (Int i = 0; i < batch->size; i++) {
        const int kept = unknowns[i] < total;
        at[i] = kept ? at[batch->size + unknowns[i]] : 0, unit[i] = kept ? units[unknowns[i]] : 0, sum[i] = 0;
    }
    for (const Block *b = blocks + batch->first; b < blocks + batch->last && f->size; b++) {
        const double *row = (const double *)b->values + f->row * b->height * b->width;
        for (Int i = b->top; i < b->top + b->height; i++, row += b->width) {
            double own = 0;
            for (Int j = most(i, b->left); j < b->left + b->width; j++) {
                const double value = unit[i] * unit[j] * row[j - b->left];
                F[least(at[i], at[j]) * stride + most(at[i], at[j])] +=
                    at[i] == at[j] && i != j ? 2 * value : value;
                own += fabs(value), sum[j] += fabs(value);
            }
            sum[i] += own;
        }
    }
    for (Int i = 0; i < batch->size; i++) sums[unknowns[i]] += sum[i];
}

/* `scratch` holds both stacks and then a front's rows of W. `rest` takes what the last front leaves. */
FOR_EACH_CPU int NAMED(factor_fronts)(Int count, Int total, Int gemm, const Int *needs, const Front *fronts,
                                      const Batch *batches, const Block *blocks, const char *opens,
                                      const double *units, const int32_t *lists, Int *at, real *scratch,
                                      real *factor, real (*inverse)[2], double *sums, real *rest)
{
    FLUSH_TO_ZERO;
    real *stacks[2] = {scratch, scratch + needs[2]};
    for (const Front *f = fronts; f < fronts + count; opens += f->pivots, inverse += f->pivots, f++) {
        const Int size = f->size, stride = stride_of(size), pivots = f->pivots;
        real *F = stacks[f->side] + f->matrix, *W = stacks[1] + needs[3];
        for (Int i = 0; i < size; i++)
            for (Int x = i / LANES * LANES; x < stride; x += LANES) AT(F + i * stride + x) = (Vector){0};
        if (f->left < 0) NAMED(add_cell)(F, f, lists + f->list, batches, blocks, total, units, sums, at);
        else for (int i = 0; i < 2; i++) {
            const Front *half = i ? fronts + f->left : f - 1;
            NAMED(add_half)(F, stride, lists + f->list, half, stacks[half->side] + half->matrix,
                            lists + half->list, at);
        }
        if (pivots) {
            Dense d = {F, W, inverse, opens, size, stride, (NAMED(Gemm) *)gemm};
            NAMED(eliminate)(&d, 0, pivots);
            NAMED(update)(&d, 0, pivots, pivots, size, size);
        }
        for (Int top = 0; top < pivots; top += PANEL) {
            const Int bottom = least(top + PANEL, pivots);
            for (Int i = top; i < bottom; i++)
                for (Int x = i + 1; x < bottom; x++) *factor++ = W[i * stride + x];
            for (Int i = top; i < bottom; i++, factor += size - bottom)
                memcpy(factor, W + i * stride + bottom, (size - bottom) * sizeof(real));
        }
        for (Int i = pivots, left = size - pivots; i < size && f == fronts + count - 1; i++, rest += left)
            memcpy(rest + i - pivots, F + i * stride + i, (size - i) * sizeof(real));
    }
    RESTORE_MODE;
    return 0;
}
