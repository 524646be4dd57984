/* Static condensation by K = Wᵀ D W, with W unit upper triangular; hdg/condense.py calls it.
 *
 * Four cells go through each step together, one in each lane of a vector. The pivots come in a fixed
 * order: the first `paired` unknowns two at a time, and the others singly. Of W, only the entries
 * in the pattern `starts`, `columns` are kept. They are followed by D⁻¹'s diagonal, and by its
 * other entries, one a pair. */

#include "loops.h"

typedef struct { Int address, stride, first, last; } Array; /* has entries [first, last) of a list */
typedef struct { Int offset, place; } Entry;                /* in one cell's array, and in scratch */
enum { WIDTH = 6 /* columns that an update holds in registers */ };

/* Between scratch and four cells from `cell` on. Lanes past the last cell repeat it. */
INLINE void move(Four *scratch, Int cell, Int cells, Int count, const Array *arrays,
                 const Entry *entries, Int columns, Int column, int out)
{
    for (const Array *array = arrays; array < arrays + count; array++) {
        double *at[4];
        UNROLLED(l, 4)
            at[l] = (double *)array->address + least(cell + l, cells - 1) * array->stride + column;
        for (const Entry *e = entries + array->first; e < entries + array->last; e++) {
            const Int x = e->offset * columns;
            if (out) UNROLLED(l, 4) at[l][x] = scratch[e->place][l];
            else scratch[e->place] = (Four){at[0][x], at[1][x], at[2][x], at[3][x]};
        }
    }
}

/* `terms` lists, for each two rows, the earlier pivots that act on them. */
FOR_EACH_CPU int condense_cells(Int cells, Int size, Int own, Int paired, Int stride, Int inputs,
                                Int outputs, const Array *arrays, const Entry *entries,
                                const Int *term_starts, const Int *terms, const Int *starts,
                                const Int *columns, Four *factors)
{
    const Int rows = size + 1, bytes = (rows + own) * stride * sizeof(Four);
    Four(*K)[stride] = aligned_alloc(sizeof(Four), bytes), (*W)[stride] = K + rows;
    if (!K) return NO_MEMORY;
    memset(K, 0, bytes);
    for (Int cell = 0; cell < cells; cell += 4) {
        for (Int i = 0; i < rows; i++) memset(K[i] + (i & ~1), 0, (stride - (i & ~1)) * sizeof(Four));
        move(*K, cell, cells, inputs, arrays, entries, 1, 0, 0);
        Four *inverse = factors + starts[own], *mixed = inverse + own;
        for (Int i = 0; i < size; i += 2) {
            const Int *first = terms + term_starts[i / 2], *last = terms + term_starts[i / 2 + 1];
            for (Int x = i; x < size && first < last; x += WIDTH) {
                Four upper[WIDTH], lower[WIDTH];
                UNROLLED(y, WIDTH) upper[y] = K[i][x + y], lower[y] = K[i + 1][x + y];
                for (const Int *j = first; j < last; j++) {
                    const Four a = K[*j][i], b = K[*j][i + 1], *row = W[*j] + x;
                    UNROLLED(y, WIDTH) upper[y] -= a * row[y], lower[y] -= b * row[y];
                }
                UNROLLED(y, WIDTH) K[i][x + y] = upper[y], K[i + 1][x + y] = lower[y];
            }
            if (i < paired) {
                const Four scale = 1 / (K[i][i] * K[i + 1][i + 1] - K[i][i + 1] * K[i][i + 1]);
                const Four a = inverse[i] = scale * K[i + 1][i + 1];
                const Four b = mixed[i / 2] = -scale * K[i][i + 1];
                const Four c = inverse[i + 1] = scale * K[i][i];
                for (Int x = i + 2; x < size; x++) {
                    W[i][x] = a * K[i][x] + b * K[i + 1][x];
                    W[i + 1][x] = b * K[i][x] + c * K[i + 1][x];
                }
                continue;
            }
            for (Int j = i; j < i + 2 && j < own; j++) {
                const Four scale = inverse[j] = 1 / K[j][j], next = K[j][j + 1];
                for (Int x = j + 1; x < size; x++) W[j][x] = scale * K[j][x];
                for (Int x = j + 1; x < size && j == i; x++) K[j + 1][x] -= next * W[j][x];
            }
        }
        for (Int i = 0; i < own; i++)
            for (Int e = starts[i]; e < starts[i + 1]; e++) factors[e] = W[i][columns[e]];
        factors = mixed + paired / 2;
        move(*K, cell, cells, outputs, arrays + inputs, entries, 1, 0, 1);
    }
    free(K);
    return 0;
}

/* In place: D⁻¹ W⁻ᵀ, or going `back`, W⁻¹. Each of the `fields` has so many `loads` as columns. */
FOR_EACH_CPU int substitute_cells(Int cells, Int size, Int own, Int paired, Int fields, Int loads,
                                  Int back, const Array *arrays, const Entry *entries,
                                  const Int *starts, const Int *columns, const Four *factors)
{
    Four *v = aligned_alloc(sizeof(Four), size * sizeof(Four));
    if (!v) return NO_MEMORY;
    for (Int cell = 0; cell < cells; cell += 4, factors += starts[own] + own + paired / 2) {
        const Four *inverse = factors + starts[own], *mixed = inverse + own;
        for (Int load = 0; load < loads; load++) {
            move(v, cell, cells, fields, arrays, entries, loads, load, 0);
            if (back) {
                for (Int i = own - 1; i >= 0; i--) {
                    Four sum = v[i], other = {0};
                    Int e = starts[i + 1] - 1;
                    for (; e > starts[i]; e -= 2)
                        sum -= factors[e] * v[columns[e]], other -= factors[e - 1] * v[columns[e - 1]];
                    if (e == starts[i]) sum -= factors[e] * v[columns[e]];
                    v[i] = sum + other;
                }
            } else {
                for (Int i = 0; i < own; i++) {
                    const Four value = v[i];
                    for (Int e = starts[i], end = starts[i + 1]; e < end; e++)
                        v[columns[e]] -= factors[e] * value;
                }
                for (Int i = 0; i < paired; i += 2) {
                    const Four a = v[i], b = v[i + 1];
                    v[i] = inverse[i] * a + mixed[i / 2] * b;
                    v[i + 1] = mixed[i / 2] * a + inverse[i + 1] * b;
                }
                for (Int i = paired; i < own; i++) v[i] *= inverse[i];
            }
            move(v, cell, cells, fields, arrays, entries, loads, load, 1);
        }
    }
    free(v);
    return 0;
}
