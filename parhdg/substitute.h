/* The substitutions of fronts.c, in the precision `real`. It follows fronts.h. */

/* to -= factor × from, for a row of loads */
INLINE void NAMED(subtract)(real *to, real factor, const real *from, Int loads)
{
    Int c = 0;
    for (; c + LANES <= loads; c += LANES) AT(to + c) -= factor * AT(from + c);
    for (; c < loads; c++) to[c] -= factor * from[c];
}

/* A panel's rectangle for one load, whose pace memory sets. Forwards, `far` loses its transpose times
 * `near`; going back, `near` loses it times `far`. It reads a vector beyond both. */
INLINE void NAMED(stream)(const real *rest, Int height, Int width, Int back, real *near, real *far)
{
    const Mask last = FIRST_LANES((width - 1) % LANES + 1);
    for (Int done = 0; done < height; done += 4) {
        const Int top = back ? (height - 1 - done) / 4 * 4 : done, rows = least(4, height - top);
        const char *ahead = (const char *)(rest + top * width) + (back ? 4 * width * sizeof(real) - AHEAD : AHEAD);
        const real *row[4];
        Vector each[4];
        UNROLLED(i, 4) {
            row[i] = rest + (top + least(i, rows - 1)) * width;
            each[i] = (back || i >= rows ? 0 : near[top + i]) - (Vector){0};
        }
        for (Int x = 0; x < width; x += LANES, ahead += back ? -128 : 128) {
            const Mask mask = x + LANES < width ? ~(Mask){0} : last;
            __builtin_prefetch(ahead), __builtin_prefetch(ahead + 64);
            if (back) UNROLLED(i, 4) each[i] += AT(row[i] + x) * (Vector)((Mask)AT(far + x) & mask);
            else AT(far + x) -= (Vector)(mask & (Mask)(each[0] * AT(row[0] + x) + each[1] * AT(row[1] + x) +
                                                       (each[2] * AT(row[2] + x) + each[3] * AT(row[3] + x))));
        }
        UNROLLED(i, 4) if (back && i < rows) {
            real sum[2] = {0, 0};
            UNROLLED(l, LANES) sum[l % 2] += each[i][l];
            near[top + i] -= sum[0] + sum[1];
        }
    }
}

INLINE void NAMED(substitute_front)(const Front *f, int loads, Int back, NAMED(Gemm) *gemm, const int32_t *list,
                                    const real *restrict factor, real *restrict v, double *restrict values)
{
    const Int size = f->size, pivots = f->pivots, panels = (pivots + PANEL - 1) / PANEL;
    const Int known = back ? size : pivots;
    for (Int i = 0; i < known; i++)
        for (Int c = 0; c < loads; c++) v[i * loads + c] = values[(Int)list[i] * loads + c];
    memset(v + known * loads, 0, (size - known) * loads * sizeof(real));
    for (Int panel = 0; panel < panels; panel++) {
        const Int top = PANEL * (back ? panels - 1 - panel : panel), bottom = least(top + PANEL, pivots);
        int height = bottom - top, width = size - bottom;
        const real *entry = factor + top * size - top * (top + 1) / 2, *rest = entry + height * (height - 1) / 2;
        real *near = v + top * loads, *far = v + bottom * loads;
        for (Int i = 0; i < height && !back; i++)
            for (Int x = i + 1; x < height; x++) NAMED(subtract)(near + x * loads, *entry++, near + i * loads, loads);
        if (width && loads == 1) NAMED(stream)(rest, height, width, back, near, far);
        else if (width)
            gemm("N", back ? "N" : "T", &(int){loads}, back ? &height : &width, back ? &width : &height, &(real){-1},
                 back ? far : near, &(int){loads}, rest, &width, &(real){1}, back ? near : far, &(int){loads});
        for (Int i = height - 1; i >= 0 && back; i--)
            for (Int x = height - 1; x > i; x--) NAMED(subtract)(near + i * loads, *--rest, near + x * loads, loads);
    }
    for (Int i = 0; i < pivots * loads; i++) values[(Int)*list * loads + i] = v[i];
    for (Int i = pivots; i < size && !back; i++)
        for (Int c = 0; c < loads; c++) values[(Int)list[i] * loads + c] += v[i * loads + c];
}

/* In place on (unknowns, loads): W⁻ᵀ, or going `back`, W⁻¹ D⁻¹. `v` is scratch for a front's loads. */
FOR_EACH_CPU int NAMED(substitute_fronts)(Int count, Int pivots, Int loads, Int back, Int gemm,
                                          const Front *fronts, const char *opens, const real *factor,
                                          const real (*inverse)[2], const int32_t *lists, real *v,
                                          double *values)
{
    FLUSH_TO_ZERO;
    for (Int i = 0; i < pivots && back; i += 1 + opens[i])
        for (double *x = values + i * loads; x < values + (i + 1) * loads; x++) {
            const double first = *x;
            *x *= inverse[i][0];
            if (opens[i]) *x += inverse[i][1] * x[loads], x[loads] = inverse[i][1] * first + inverse[i + 1][0] * x[loads];
        }
    for (Int step = 0; step < count; step++) {
        const Front *f = fronts + (back ? count - 1 - step : step);
#define WITH(loads, back) \
    NAMED(substitute_front)(f, loads, back, (NAMED(Gemm) *)gemm, lists + f->list, factor + f->factor, v, values)
        if (f->pivots) loads > 1 ? WITH(loads, back) : back ? WITH(1, 1) : WITH(1, 0);
    }
    RESTORE_MODE;
    return 0;
}

#undef real
#undef bits
#undef NAMED
