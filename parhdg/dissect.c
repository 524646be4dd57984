/* The order in which patches of cells are joined; linalg/dissection.py calls it.
 *
 * `steps` is a program for a stack of patches: a cell's number pushes that cell, and -1 joins the
 * two patches on top. */

#include "loops.h"

typedef struct {
    const Int *part_starts, *cells, *position, *starts, *neighbours, *sides;
    Int *steps, *scratch;
} Graph;

static void write_patch(Graph *g, const Int *cells, Int count, Int (*halves)[2], Int patch)
{
    if (patch >= count) UNROLLED(h, 2) write_patch(g, cells, count, halves, halves[patch - count][h]);
    *g->steps++ = patch < count ? cells[patch] : -1;
}

/* Always join the two neighbours that leave the fewest sides round their union. */
static void join_part(Graph *g, Int first, Int count)
{
    const Int *cells = g->cells + first;
    Int(*shared)[count] = (void *)g->scratch, *sides = shared[count], *patch = sides + count;
    Int(*halves)[2] = (void *)(patch + count), (*links)[2] = halves + count, length = 0;
    memset(shared, 0, count * count * sizeof(Int));
    for (Int a = 0; a < count; a++) {
        sides[a] = g->sides[cells[a]], patch[a] = a;
        for (Int at = g->starts[cells[a]]; at < g->starts[cells[a] + 1]; at++) {
            const Int b = g->position[g->neighbours[at]] - first;
            if (b >= 0 && b < count && !shared[a][b]++ && a < b)
                links[length][0] = a, links[length++][1] = b;
        }
    }
    for (Int made = 0; made < count - 1; made++) {
        Int a = 0, b = 1, fewest = INT64_MAX;
        for (Int i = 0; i < length; i++) {
            const Int c = links[i][0], d = links[i][1], left = sides[c] + sides[d] - 3 * shared[c][d];
            if (left < fewest) fewest = left, a = least(c, d), b = most(c, d);
        }
        while (patch[b] < 0) b++; /* if no neighbours are left, any two will do */
        halves[made][0] = patch[a], halves[made][1] = patch[b];
        patch[a] = count + made, patch[b] = -1;
        sides[a] += sides[b] - 2 * shared[a][b];
        for (Int c = 0; c < count; c++) shared[c][a] = shared[a][c] += shared[b][c];
        for (Int i = length - 1; i >= 0; i--) {
            UNROLLED(end, 2) if (links[i][end] == b) links[i][end] = a;
            if (links[i][0] == links[i][1]) memmove(links[i], links[--length], sizeof *links);
        }
    }
    write_patch(g, cells, count, halves, patch[0]);
}

static int join_parts(Graph *g, Int first, Int parts)
{
    const Int start = g->part_starts[first], count = g->part_starts[first + parts] - start;
    if (count && parts == 1) join_part(g, start, count);
    else if (count) {
        const int left = join_parts(g, first, parts / 2);
        if (join_parts(g, first + parts / 2, parts - parts / 2) && left) *g->steps++ = -1;
    }
    return count > 0;
}

/* `cells` are sorted by the parts of a recursive bisection, and `position` is its inverse. `starts`
 * and `neighbours` are their graph, and `sides` counts those that a cell shares. */
int join_cells(Int parts, const Int *part_starts, const Int *cells, const Int *position,
               const Int *starts, const Int *neighbours, const Int *sides, Int *steps)
{
    Int count = 0;
    for (Int i = 0; i < parts; i++) count = most(count, part_starts[i + 1] - part_starts[i]);
    Int *scratch = malloc((2 * count + 4) * (count + 1) * sizeof(Int));
    if (!scratch) return NO_MEMORY;
    join_parts(&(Graph){part_starts, cells, position, starts, neighbours, sides, steps, scratch}, 0, parts);
    free(scratch);
    return 0;
}

/* For each step: the first that its patch needs, the one that joins it to another, and how many
 * joins lie above it. A join's halves are made by the step before it, and the one before that's first. */
int relate_steps(Int count, const Int *steps, Int *first, Int *parent, Int *depth)
{
    for (Int i = 0; i < count; i++) {
        first[i] = parent[i] = i, depth[i] = 0;
        if (steps[i] >= 0) continue;
        const Int left = first[i - 1] - 1;
        first[i] = first[left], parent[left] = parent[i - 1] = i;
    }
    for (Int i = count - 2; i >= 0; i--) depth[i] = depth[parent[i]] + 1;
    return 0;
}
