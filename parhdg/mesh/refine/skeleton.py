"""A mesh under local refinement: cells by their corners alone, on lines that gather points.

A *line* is an edge of the first mesh or a cut, straight or an arc. A point on it has a *position*
from 0 to 1, always a binary fraction, so two cells that ask for one place get one point without any
tolerance. A cell's polygon is its corners and all points on the lines between them.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints, ranges
from ...plan.segments import Segments, as_points, as_xy
from ..polygons import Mesh

# How far a new point may be from where it is asked, as a share of the way to the nearer corner:
# the middle of a side, and any other.
_LEEWAY = 0.4, 0.15


@dataclass
class Refined:
    """A mesh, and what its cells and sides are parts of."""

    mesh: Mesh  # its cells are numbered like the skeleton's
    root: Ints  # (cells,) in the first mesh
    origin: Ints  # (sides,) the first mesh's side, or -1
    bone: Ints  # (sides,) the skeleton's side


class Skeleton:
    """`replace` plans new cells, and `commit` puts them in their parents' place."""

    def __init__(self, first: Mesh) -> None:
        self.first, self.points = first, first.points
        self.cells = Mesh(first.points, first.offsets, first.vertices)
        self.root = np.arange(first.cell_count)
        sides = np.arange(len(first.vertices))
        own = np.where(first.twin < 0, sides, np.minimum(sides, first.twin))
        self._first_side, self.line = np.unique(own, return_inverse=True)  # `line` is (sides,)
        self._first_line = self.line
        self.span = np.where((own == sides)[:, None], [0.0, 1.0], [1.0, 0.0])  # its positions
        self._ends = np.column_stack([first.vertices, first.heads])[self._first_side]
        bend = np.zeros(len(sides)) if first.curvature is None else first.curvature
        self.curvature = bend[self._first_side]  # (lines,)
        self._keys = np.zeros(0, complex)  # line + i position, in order
        self._stops = np.zeros(0, int)  # the points there
        self._planned: list[tuple[Ints, Ints, Ints, Ints, Floats]] = []

    def on_first_edges(self, sides: Ints, values: Floats) -> Floats:
        """(sides,) `values` on what is left of the edges of the first mesh's `sides`, else inf."""
        found = np.full(len(self._ends), np.inf)
        np.minimum.at(found, self._first_line[sides], values)
        return found[self.line]

    def replace(
        self, sides: Ints, shares: Floats, children: list[Ints], centres: Floats | None = None
    ) -> None:
        """Plan children for the cells with `sides` (n, m), which may start at any corner.

        Each side gets a point about so far along it, where its share is not 0. A child is (size,)
        or (n, size) nodes: 2 i is corner i, 2 i + 1 the point on side i, and 2 m the centre.
        """
        count, m = sides.shape
        if not count:
            return
        shares, span = np.broadcast_to(shares, sides.shape), self.span[sides]
        nodes, positions = np.full((count, 2 * m + 1), -1), np.zeros((count, m))
        nodes[:, :-1:2], cut = self.cells.vertices[sides], shares > 0
        positions[cut] = _simplest(span[cut], shares[cut])
        nodes[:, 1::2][cut] = self._points_at(self.line[sides[cut]], positions[cut])
        if centres is not None:
            nodes[:, -1] = self._added(centres)
        rows = np.arange(count)[:, None]
        tail = np.hstack([np.broadcast_to(c, (count, c.shape[-1])) for c in children])
        head = np.hstack(
            [np.broadcast_to(np.roll(c, -1, -1), (count, c.shape[-1])) for c in children]
        )
        step = (head - tail) % (2 * m)
        on_rim = (np.maximum(tail, head) < 2 * m) & ((step == 1) | (step == 2) & (tail % 2 == 0))
        side = tail // 2 % m
        line = self.line[sides[rows, side]]
        odd = np.stack([tail, head], axis=2) % 2 == 1
        new_span = np.where(odd, positions[rows, side][..., None], span[rows, side])
        pairs = np.column_stack([nodes[rows, tail][~on_rim], nodes[rows, head][~on_rim]])
        keys = pairs.min(axis=1) * len(self.points) + pairs.max(axis=1)
        keys, cuts = np.unique(keys, return_inverse=True)
        line[~on_rim] = len(self._ends) + cuts
        new_span[~on_rim] = pairs > pairs[:, ::-1]
        self._ends = np.vstack([self._ends, np.column_stack(np.divmod(keys, len(self.points)))])
        self.curvature = np.concatenate([self.curvature, np.zeros(len(keys))])
        parents = np.repeat(self.cells.cell_of[sides[:, 0]], len(children))
        sizes = np.tile([child.shape[-1] for child in children], count)
        self._planned.append(
            (parents, sizes, nodes[rows, tail].ravel(), line.ravel(), new_span.reshape(-1, 2))
        )

    def commit(self) -> Ints:
        """(cells,) the number that each cell, or its parent, had before."""
        cells = self.cells
        kept = np.arange(cells.cell_count)
        if self._planned:
            kept = np.setdiff1d(kept, np.concatenate([plan[0] for plan in self._planned]))
            at = cells.sides_of(kept)
            old = kept, cells.sizes[kept], cells.vertices[at], self.line[at], self.span[at]
            kept, sizes, vertices, self.line, self.span = map(
                np.concatenate, zip(old, *self._planned, strict=True)
            )
            self.cells = Mesh(self.points, np.concatenate([[0], np.cumsum(sizes)]), vertices)
            self.root, self._planned = self.root[kept], []
        return kept

    def halve_chords(self, sides: Ints) -> None:
        """Put a point on the arc between each two points of these sides."""
        bone, _, spans = self._pieces(sides)
        self._points_at(self.line[bone], _simplest(spans, np.full(len(spans), 0.5)))

    def passed(self) -> Ints:
        """(sides,) how many points each side passes."""
        first, last = self._range(np.arange(len(self.line)))
        return last - first

    def refined(self) -> Refined:
        """The polygons, with the first mesh's groups, picks and arcs."""
        first = self.first
        bone, vertices, spans = self._pieces(np.arange(len(self.line)))
        line, forward = self.line[bone], spans[:, 1] > spans[:, 0]
        offsets = np.searchsorted(bone, self.cells.offsets)
        mesh = replace(first, points=self.points, offsets=offsets, vertices=vertices)
        if first.curvature is not None:
            mesh.curvature = np.where(forward, 1, -1) * self.curvature[line]
        old = np.flatnonzero(line < len(self._first_side))
        origin, side = np.full(len(bone), -1), self._first_side[line[old]]
        origin[old] = np.where(forward[old], side, first.twin[side])
        old = old[forward[old]]
        keys = first.edge_keys(*self._ends[line[old]].T)
        edges = np.column_stack([vertices[old], mesh.heads[old]])

        def carried(pairs: Ints) -> Ints:
            return edges[np.isin(keys, first.edge_keys(*pairs.T))]

        mesh.edge_groups = {name: carried(pairs) for name, pairs in first.edge_groups.items()}
        mesh.picks = {selector: carried(pairs) for selector, pairs in first.picks.items()}
        mesh.cell_groups = {
            name: np.flatnonzero(np.isin(self.root, cells))
            for name, cells in first.cell_groups.items()
        }
        return Refined(mesh, self.root, origin, bone)

    def _range(self, sides: Ints) -> tuple[Ints, Ints]:
        """Where the points strictly within each side start and end among `_keys`."""
        low, high = self.line[sides] + 1j * np.sort(self.span[sides], axis=1).T
        return np.searchsorted(self._keys, low, "right"), np.searchsorted(self._keys, high, "left")

    def _pieces(self, sides: Ints) -> tuple[Ints, Ints, Floats]:
        """The edges that make up `sides`: for each its side, its first point and its positions."""
        first, last = self._range(sides)
        counts = last - first + 1
        bone, step = np.repeat(sides, counts), ranges(np.zeros_like(counts), counts)
        points, spans = self.cells.vertices[bone], self.span[bone]
        within = np.flatnonzero(step)
        ahead = np.where(
            spans[:, 1] > spans[:, 0],
            np.repeat(first, counts) + step - 1,
            np.repeat(last, counts) - step,
        )[within]
        points[within] = self._stops[ahead]
        spans[within, 0] = spans[within - 1, 1] = self._keys[ahead].imag
        return bone, points, spans

    def _points_at(self, lines: Ints, positions: Floats) -> Ints:
        wanted = lines + 1j * positions
        new = np.setdiff1d(wanted, self._keys)
        line = new.real.astype(int)
        start, end = as_points(self.points[self._ends[line]]).T
        stops = self._added(as_xy(Segments.curved(start, end, self.curvature[line]).at(new.imag)))
        at = np.searchsorted(self._keys, new)
        self._keys, self._stops = np.insert(self._keys, at, new), np.insert(self._stops, at, stops)
        return self._stops[np.searchsorted(self._keys, wanted)]

    def _added(self, points: Floats) -> Ints:
        self.points = np.concatenate([self.points, points])
        return len(self.points) - len(points) + np.arange(len(points))


def _simplest(spans: Floats, shares: Floats) -> Floats:
    """The position with the fewest binary digits near to each share of a span (n, 2)."""
    length = spans[:, 1] - spans[:, 0]
    wanted = spans[:, 0] + shares * length
    leeway = np.where(shares == 0.5, *_LEEWAY) * np.minimum(shares, 1 - shares) * abs(length)
    unit = 2.0 ** np.ceil(np.log2(2 * leeway))  # the window holds at most one multiple of it
    coarse, fine = (np.round(wanted / step) * step for step in (unit, unit / 2))
    return np.where(abs(coarse - wanted) <= leeway, coarse, fine)
