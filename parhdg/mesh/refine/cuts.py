"""The ways to refine a skeleton: splitting cells, grading towards points, strips along edges."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Flags, Floats, Ints, cross
from ..locate import Locator
from .shapes import centroids, convex, starlike, tiles
from .skeleton import Skeleton

_PASSED = 3  # a side that passes more points than this belongs to a cell that is too large
_MOST_CHORDS = 63  # in one cell
_DEEPEST = 0.66  # of a cell's depth: a strip that would take more is not cut
_SLENDER = 2.5  # the ratio of a quadrilateral's length to its width


def _nodes(*children: list[int]) -> list[Ints]:
    return [np.array(child) for child in children]


_QUARTERS = {
    3: _nodes([0, 1, 5], [1, 2, 3], [5, 3, 4], [1, 3, 5]),
    4: _nodes([0, 1, 8, 7], [1, 2, 3, 8], [8, 3, 4, 5], [7, 8, 5, 6]),
}
_HALVES = _nodes([0, 1, 5, 6], [1, 2, 4, 5])  # of a quadrilateral, across its sides 0 and 2
_DIAGONAL = _nodes([0, 2, 4], [0, 4, 6])  # from its corner 0
_TIP = _nodes([0, 1, 5], [1, 2, 4, 5])  # a triangle's corner 0, and the rest
_BISECTED = _nodes([0, 2, 3], [0, 3, 4])  # from its corner 0


def _sorted(skeleton: Skeleton, first: Ints) -> Iterator[tuple[Ints, Ints, Floats]]:
    """The plain triangles and quadrilaterals among the cells of the sides `first`.

    Each comes with positions in `first`, its sides from that one on, and its corners. The other
    cells are planned as triangles.
    """
    cells = skeleton.cells
    owner = cells.cell_of[first]
    for m in np.unique(cells.sizes[owner]):
        at = np.flatnonzero(cells.sizes[owner] == m)
        start = cells.offsets[owner[at], None]
        sides = start + (first[at, None] - start + np.arange(m)) % m
        corners = cells.points[cells.vertices[sides]]
        plain = convex(corners) if m == 4 else np.full(len(at), m == 3)
        if plain.any():
            yield at[plain], sides[plain], corners[plain]
        if not plain.all():
            star = starlike(corners) & (m > 4)
            fan = [np.array([2 * i, (2 * i + 2) % (2 * m), 2 * m]) for i in range(m)]
            skeleton.replace(sides[star], np.zeros(m), fan, centroids(corners[star]))
            if (rest := ~plain & ~star).any():
                triangles = list(2 * tiles(corners[rest]).swapaxes(0, 1))
                skeleton.replace(sides[rest], np.zeros(m), triangles)


def _axes(corners: Floats) -> Floats:
    """(n, 2, 2) a quadrilateral's mean vector along its sides 0 and 2, and along 1 and 3."""
    along = np.roll(corners, -1, axis=1) - corners
    return (along[:, :2] - along[:, 2:]) / 2


def _halve(skeleton: Skeleton, sides: Ints, which: Ints) -> None:
    """Cut quadrilaterals across their axis 0 or 1."""
    turned = np.where(which[:, None] == 1, np.roll(sides, -1, axis=1), sides)
    skeleton.replace(turned, np.array([0.5, 0, 0.5, 0]), _HALVES)


def split(skeleton: Skeleton, cells: Ints, change: Floats | None = None) -> Ints:
    """Quarter these cells, and give what `commit` gives.

    With tensors `change` (cells, 2, 2), whose value on a vector is how much the error changes along
    it, a slender quadrilateral is only halved where that is enough. Without, it loses its length.
    """
    for at, sides, corners in _sorted(skeleton, skeleton.cells.offsets[cells]):
        m, centres = sides.shape[1], None
        if m == 4:
            axes = _axes(corners)
            lengths = np.linalg.norm(axes, axis=2)
            need = lengths**2 if change is None else ((axes @ change[at]) * axes).sum(axis=2)
            half = lengths.max(axis=1) > _SLENDER * lengths.min(axis=1)
            half &= need.max(axis=1) > _SLENDER**2 * need.min(axis=1)
            _halve(skeleton, sides[half], need[half].argmax(axis=1))
            sides, centres = sides[~half], corners[~half].mean(axis=1)
        skeleton.replace(sides, np.full(m, 0.5), _QUARTERS[m], centres)
    return skeleton.commit()


def reach(skeleton: Skeleton) -> Floats:
    """(points,) the longest side of the cells that have each point as a corner."""
    cells, found = skeleton.cells, np.zeros(len(skeleton.points))
    longest = np.maximum.reduceat(cells.lengths(np.arange(len(cells.vertices))), cells.offsets[:-1])
    np.maximum.at(found, cells.vertices, longest[cells.cell_of])
    return found


def grade(skeleton: Skeleton, points: Ints, sizes: Floats, ratio: float = 0.5) -> None:
    """Cut rings round these corners of cells, until no side of their cells exceeds their sizes.

    Each ring is `ratio` times as large as the one before, and the last few half as large.
    """
    for _ in range(200):
        cells, wanted = skeleton.cells, np.full(len(skeleton.points), np.inf)
        np.minimum.at(wanted, points, sizes)
        lengths = cells.lengths(np.arange(len(cells.vertices)))
        longest = np.maximum.reduceat(lengths, cells.offsets[:-1])[cells.cell_of]
        excess = longest / wanted[cells.vertices]
        first = _worst(cells.cell_of, excess, excess > 1)
        if not len(first):
            return
        steep = reach(skeleton) > 8 * wanted
        for at, sides, corners in _sorted(skeleton, first):
            shared = np.isfinite(wanted[cells.vertices[sides]]).sum(axis=1) > 1
            if sides.shape[1] == 4:
                size = np.linalg.norm(_axes(corners), axis=2)
                long = size.max(axis=1) > _SLENDER * size.min(axis=1)
                _halve(skeleton, sides[long], size[long].argmax(axis=1))
                centres = corners[~long & shared].mean(axis=1)
                skeleton.replace(sides[~long & shared], np.full(4, 0.5), _QUARTERS[4], centres)
                skeleton.replace(sides[~long & ~shared], np.zeros(4), _DIAGONAL)
                continue
            arms = corners[:, 1:] - corners[:, :1]
            wide = (arms[:, 0] * arms[:, 1]).sum(axis=1) < -0.01 * cross(arms[:, 0], arms[:, 1])
            skeleton.replace(sides[wide], np.array([0, 0.5, 0]), _BISECTED)
            deep = steep[cells.vertices[first[at]]] & ~shared
            share = np.where(deep, ratio, 0.5)[~wide, None]
            skeleton.replace(sides[~wide], np.hstack([share, 0 * share, 1 - share]), _TIP)
        skeleton.commit()


def narrow(skeleton: Skeleton, points: Floats, sizes: Floats, ratio: float = 0.5) -> None:
    """Like `grade`, towards points (n, 2) that need not be corners."""
    while len(points):
        cells = skeleton.cells
        locator = Locator(cells)
        point, cell = locator.find(points, 0.1)
        gap = np.linalg.norm(
            cells.points[cells.vertices[cells.sides_of(cell)]]
            - np.repeat(points[point], cells.sizes[cell], axis=0),
            axis=1,
        )
        pair = np.repeat(np.arange(len(cell)), cells.sizes[cell])
        at = gap <= 1e-6 * sizes[point[pair]] + locator.round_off
        corners = cells.vertices[cells.sides_of(cell)[at]]
        large = ~np.isin(point, point[pair[at]]) & (locator.size[cell] > sizes[point])
        if large.any():
            split(skeleton, np.unique(cell[large]))
        grade(skeleton, corners, sizes[point[pair[at]]], ratio)
        again = np.unique(point[large])
        points, sizes = points[again], sizes[again]


def strip(skeleton: Skeleton, edges: Ints, depths: Floats) -> None:
    """Cut the cells along these sides of the first mesh at about each one's depth.

    Cells that touch them at a corner alone lose that corner, or they would block the strip.
    """
    for _ in range(12):
        depth = skeleton.on_first_edges(edges, depths)
        if not (_cut_beside(skeleton, depth) or _cut_corners(skeleton, depth)):
            return
        skeleton.commit()


def _heights(arms: Floats, along: Floats) -> Floats:
    """How far arms reach from lines with these directions. One that runs close by counts too."""
    height = abs(cross(along, arms)) / np.linalg.norm(along, axis=1)
    return np.maximum(height, 0.25 * np.linalg.norm(arms, axis=1))


def _cut_beside(skeleton: Skeleton, depth: Floats) -> bool:
    """Plan one cut in each cell that is deeper than the `depth` (sides,) of one of its sides."""
    cells = skeleton.cells
    arms, before = (
        cells.points[cells.heads] - cells.points[cells.vertices],
        np.argsort(cells.following),
    )
    shares = depth[:, None] / np.column_stack(
        [_heights(arms[side], arms) for side in (before, cells.following)]
    )
    first = _worst(cells.cell_of, -shares.max(axis=1), shares.max(axis=1) < _DEEPEST)
    for at, sides, _ in _sorted(skeleton, first):
        own = np.zeros(sides.shape)
        own[:, 0], own[:, 2] = 1 - shares[first[at], 0], shares[first[at], 1]
        skeleton.replace(np.roll(sides, 1, axis=1), own, _HALVES if sides.shape[1] == 4 else _TIP)
    return bool(len(first))


def _cut_corners(skeleton: Skeleton, depth: Floats) -> bool:
    """The same for the cells that have only a corner on such a side."""
    cells, layered = skeleton.cells, np.flatnonzero(np.isfinite(depth))
    arms, before = (
        cells.points[cells.heads] - cells.points[cells.vertices],
        np.argsort(cells.following),
    )
    edge = np.full(len(skeleton.points), -1)
    edge[cells.heads[layered]] = edge[cells.vertices[layered]] = layered
    edge = edge[cells.vertices]
    shares = depth[edge, None] / np.column_stack(
        [_heights(own, arms[edge]) for own in (arms, arms[before])]
    )
    alone = (edge >= 0) & np.isinf(depth) & np.isinf(depth[before])
    first = _worst(cells.cell_of, -shares.max(axis=1), alone & (shares.max(axis=1) < _DEEPEST))
    for at, sides, _ in _sorted(skeleton, first):
        if sides.shape[1] == 4:
            skeleton.replace(sides, np.zeros(4), _DIAGONAL)
        else:
            out, back = shares[first[at]].T
            skeleton.replace(sides, np.column_stack([out, 0 * out, 1 - back]), _TIP)
    return bool(len(first))


def _worst(groups: Ints, values: Floats, allowed: Flags) -> Ints:
    """The position of the greatest allowed value in each group that has one."""
    at = np.flatnonzero(allowed)
    at = at[np.argsort(-values[at], kind="stable")]
    return at[np.unique(groups[at], return_index=True)[1]]


def balance(skeleton: Skeleton) -> None:
    """Split the cells that would have too many sides."""
    for _ in range(6):
        cells, passed = skeleton.cells, skeleton.passed()
        bent = skeleton.curvature[skeleton.line] != 0
        crowded = np.bincount(cells.cell_of, ~bent & (passed > _PASSED)) > 0
        crowded |= np.bincount(cells.cell_of, bent * passed) > _MOST_CHORDS
        if not crowded.any():
            return
        split(skeleton, np.flatnonzero(crowded))
