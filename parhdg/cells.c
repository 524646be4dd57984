/* Steps of hdg/basis.py, dense.py and cells.py whose rows are too short for NumPy. Their twins there
 * say what they mean. */

#include "loops.h"

/* (points, n) from (points, 2) */
FOR_EACH_CPU int monomials(Int count, Int degree, const double *points, double *restrict values)
{
    for (; count--; points += 2) {
        *values++ = 1;
        for (Int d = 1; d <= degree; d++, values += d) {
            for (Int i = 0; i < d; i++) values[i] = points[0] * values[i - d];
            values[d] = points[1] * values[-1];
        }
    }
    return 0;
}

/* L⁻¹ for L Lᵀ, four matrices at a time. */
FOR_EACH_CPU int inverse_factor(Int cells, Int n, const double *matrices, double *inverses)
{
    Four(*L)[n] = aligned_alloc(sizeof(Four), 2 * n * n * sizeof(Four)), (*inverse)[n] = L + n;
    if (!L) return NO_MEMORY;
    int status = 0;
    for (Int cell = 0; cell < cells; cell += 4) {
        Int at[4];
        UNROLLED(l, 4) at[l] = least(cell + l, cells - 1) * n * n;
        for (Int i = 0; i < n; i++) {
            for (Int j = 0; j <= i; j++) {
                const double *entry = matrices + i * n + j;
                Four sum = {entry[at[0]], entry[at[1]], entry[at[2]], entry[at[3]]};
                for (Int x = 0; x < j; x++) sum -= L[i][x] * L[j][x];
                if (j < i) L[i][j] = sum * inverse[j][j];
                else UNROLLED(l, 4) {
                    if (sum[l] > 0) inverse[i][i][l] = 1 / sqrt(sum[l]);
                    else inverse[i][i][l] = 0, status = NOT_DEFINITE;
                }
            }
            for (Int j = 0; j < n; j++) {
                Four sum = {0};
                for (Int x = j; x < i; x++) sum -= L[i][x] * inverse[x][j];
                if (j != i) inverse[i][j] = sum * inverse[i][i];
                UNROLLED(l, 4) inverses[at[l] + i * n + j] = inverse[i][j][l];
            }
        }
    }
    free(L);
    return status;
}

/* The rows [first, last) of the weak gradient, (cells, 2, rows, n + m k). */
FOR_EACH_CPU int weak_gradient(Int cells, Int m, Int k, Int first, Int last, const double *trace,
                               const double *normal, const double *length, double *gradient)
{
    const Int n = (k + 1) * (k + 2) / 2, width = n + m * k, rows = last - first;
    for (; cells--; trace += m * (k + 1) * n, normal += 2 * m, length += m, gradient += 2 * rows * width)
        for (Int i = first, lower = 0, degree = 0; i < last; i++) {
            while (lower + degree + 1 <= i) lower += ++degree; /* the functions of a lower degree */
            double *restrict x = gradient + (i - first) * width, *restrict y = x + rows * width;
            for (Int side = 0; side < m; side++)
                for (Int mode = 0; mode < k; mode++) {
                    const double flux = length[side] * trace[(side * (k + 1) + mode) * n + i];
                    x[n + side * k + mode] = flux * normal[2 * side];
                    y[n + side * k + mode] = flux * normal[2 * side + 1];
                }
            for (Int j = 0; j < n; j++) {
                double along_x = 0, along_y = 0;
                for (Int side = 0; side < m && j < lower; side++)
                    for (Int mode = 0; mode < k; mode++) {
                        const double value = trace[(side * (k + 1) + mode) * n + j];
                        along_x -= x[n + side * k + mode] * value;
                        along_y -= y[n + side * k + mode] * value;
                    }
                x[j] = along_x, y[j] = along_y;
            }
        }
    return 0;
}

/* (cells, 3, low, 2 (n + m modes)) */
FOR_EACH_CPU int strain(Int cells, Int m, Int k, Int modes, const double *G, const double *trace,
                        const double *normal, const double *length, const double *direction,
                        double *strain)
{
    const Int n = (k + 1) * (k + 2) / 2, low = n - k - 1, scalars = n + m * k, width = 2 * (n + m * modes);
    for (; cells--; G += 2 * low * scalars, trace += m * (k + 1) * n, strain += 3 * low * width) {
        double *restrict sum = strain, *restrict difference = sum + low * width;
        double *restrict twist = difference + low * width;
        for (Int i = 0; i < low; i++)
            for (Int j = 0, at = i * width; j < n; j++, at++) {
                const double x = G[i * scalars + j], y = G[(low + i) * scalars + j];
                sum[at] = difference[at] = twist[at + n] = x;
                sum[at + n] = twist[at] = y, difference[at + n] = -y;
            }
        for (Int side = 0; side < m; side++, normal += 2) {
            const double size = *length++ * *direction++, x = normal[0], y = normal[1];
            const double cosine = x * x - y * y, sine = 2 * x * y; /* of twice the normal's angle */
            for (Int i = 0; i < low; i++)
                for (Int mode = 0, at = i * width + 2 * (n + side * modes); mode < modes; mode++, at++) {
                    const double test = size * trace[(side * (k + 1) + mode) * n + i];
                    sum[at] = test, sum[at + modes] = 0;
                    difference[at] = twist[at + modes] = cosine * test;
                    twist[at] = sine * test, difference[at + modes] = -sine * test;
                }
        }
    }
    return 0;
}
