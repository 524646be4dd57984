"""The polygon mesh and its topology.

A *side* is one cell's view of an edge. Side s runs counter-clockwise round its cell from
`vertices[s]` to `vertices[following[s]]`, so sides are numbered like the entries of `vertices`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, components, cross, ranges
from ..model.selectors import Selector
from ..plan.network import Network
from ..plan.segments import Segments, as_points, as_xy


@dataclass(eq=False)
class Mesh:
    """Simple polygons, counter-clockwise, that meet edge to edge. Do not change one in place."""

    points: Floats  # (points, 2)
    offsets: Ints  # (cells + 1,): cell c has vertices[offsets[c]:offsets[c + 1]]
    vertices: Ints  # (sides,)
    cell_groups: dict[str, Ints] = field(default_factory=dict)  # cell numbers
    edge_groups: dict[str, Ints] = field(default_factory=dict)  # (edges, 2) point numbers
    point_groups: dict[str, Ints] = field(default_factory=dict)  # point numbers
    notes: list[str] = field(default_factory=list)  # repairs and remarks, for the user
    group_faults: dict[str, str] = field(default_factory=dict)  # why a group is short or missing
    # (sides,) 1 / radius of the arc that a side is a chord of, positive if the arc bulges out of
    # the side's cell, and 0 for a straight side. None if the mesh has no arcs.
    curvature: Floats | None = None
    # The edges (edges, 2) that each selector of the case picked on its first mesh.
    picks: dict[Selector, Ints] = field(default_factory=dict)

    @classmethod
    def from_cells(cls, points: Floats, cells: Ints) -> "Mesh":
        """A mesh whose cells (cells, m) all have m vertices."""
        return cls(points, np.arange(len(cells) + 1) * cells.shape[1], cells.ravel())

    @property
    def cell_count(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def sizes(self) -> Ints:
        """(cells,) the number of vertices of each cell."""
        return np.diff(self.offsets)

    @cached_property
    def cell_of(self) -> Ints:
        """(sides,) the cell of each side."""
        return np.repeat(np.arange(self.cell_count), self.sizes)

    @cached_property
    def following(self) -> Ints:
        """(sides,) the next side of the same cell."""
        following = np.arange(1, len(self.vertices) + 1)
        following[self.offsets[1:] - 1] = self.offsets[:-1]
        return following

    @cached_property
    def heads(self) -> Ints:
        """(sides,) the point at which each side ends."""
        return self.vertices[self.following]

    def edge_keys(self, tails: Ints, heads: Ints) -> Ints:
        """One integer for each pair of points, the same in either direction."""
        low, high = np.minimum(tails, heads), np.maximum(tails, heads)
        return low.astype(np.int64) * len(self.points) + high

    @cached_property
    def twin(self) -> Ints:
        """(sides,) the neighbouring cell's side on the same edge, or -1 on the boundary."""
        keys = self.edge_keys(self.vertices, self.heads)
        order = np.argsort(keys, kind="stable")
        shared = np.flatnonzero(np.diff(keys[order]) == 0)
        twin = np.full(len(keys), -1)
        twin[order[shared]], twin[order[shared + 1]] = order[shared + 1], order[shared]
        return twin

    @cached_property
    def boundary(self) -> Ints:
        """The sides that have no neighbour."""
        return np.flatnonzero(self.twin < 0)

    def segments(self, sides: Ints) -> Floats:
        """(len(sides), 2, 2) the two ends of each of these sides."""
        return np.stack([self.points[self.vertices[sides]], self.points[self.heads[sides]]], axis=1)

    def lengths(self, sides: Ints) -> Floats:
        return np.hypot(*(self.points[self.heads[sides]] - self.points[self.vertices[sides]]).T)

    def network(self, sides: Ints) -> Network:
        """These sides as the arcs, or the straight segments, that they stand for."""
        ends = np.column_stack([self.vertices[sides], self.heads[sides]])
        used, edges = np.unique(ends, return_inverse=True)
        bend = np.zeros(len(sides)) if self.curvature is None else self.curvature[sides]
        points = as_points(self.points[used])
        return Network(points, edges.reshape(-1, 2), bend, self.twin[sides] < 0)

    def along(self, sides: Ints, share: Floats | float = 0.5) -> Floats:
        """(len(sides), 2) the point at this share of the way along each side, or along its arc."""
        bend = np.zeros(len(sides)) if self.curvature is None else self.curvature[sides]
        start, end = as_points(self.segments(sides)).T
        return as_xy(Segments.curved(start, end, bend).at(share))

    def sides_between(self, edges: Ints) -> tuple[Ints, Ints]:
        """The sides on these edges (edges, 2), and the edge that each is on."""
        touched = np.zeros(len(self.points), bool)
        touched[edges] = True
        sides = np.flatnonzero(touched[self.vertices])
        keys, wanted = (
            self.edge_keys(self.vertices[sides], self.heads[sides]),
            self.edge_keys(*edges.T),
        )
        found, order = np.isin(keys, wanted), np.argsort(wanted)
        return sides[found], order[np.searchsorted(wanted, keys[found], sorter=order)]

    def sides_of(self, cells: Ints) -> Ints:
        return ranges(self.offsets[cells], self.sizes[cells])

    def batches(self, cells: Ints | None = None) -> Iterator[tuple[Ints, Ints]]:
        """The cells (n,) with m vertices, and their sides (n, m), for each m that occurs."""
        cells = np.arange(self.cell_count) if cells is None else cells
        sizes = self.sizes[cells]
        for size in np.flatnonzero(np.bincount(sizes)):
            chosen = cells[sizes == size]
            yield chosen, self.offsets[chosen, None] + np.arange(size)

    @cached_property
    def areas(self) -> Floats:
        """(cells,) signed areas, taken about each cell's first vertex to keep their digits."""
        first = self.points[self.vertices[self.offsets[:-1]]][self.cell_of]
        doubled = cross(self.points[self.vertices] - first, self.points[self.heads] - first)
        return np.bincount(self.cell_of, doubled, self.cell_count) / 2

    @cached_property
    def bounds(self) -> Floats:
        """x0, y0, x1, y1."""
        return np.concatenate([self.points.min(axis=0), self.points.max(axis=0)])

    @property
    def extent(self) -> float:
        """The longer side of the bounding box."""
        return float((self.bounds[2:] - self.bounds[:2]).max())

    @cached_property
    def plates(self) -> Ints:
        """(cells,) the separate plate that each cell belongs to. Only shared edges join cells."""
        inner = np.flatnonzero(self.twin > np.arange(len(self.twin)))
        return components(self.cell_count, self.cell_of[inner], self.cell_of[self.twin[inner]])

    def loops(self, sides: Ints) -> Ints:
        """Label these sides from 0 so that those of one plate that touch share a label."""
        plate = self.plates[self.cell_of[sides]] * len(self.points)
        keys = np.concatenate([plate + self.vertices[sides], plate + self.heads[sides]])
        nodes, ends = np.unique(keys, return_inverse=True)
        tails, heads = ends.reshape(2, -1)
        return components(len(nodes), tails, heads)[tails]

    @cached_property
    def hole_of(self) -> Ints:
        """For each side of `boundary`, the hole that it bounds, or -1 on a plate's outer loop."""
        loop = self.loops(self.boundary)
        ends = self.segments(self.boundary) - self.bounds[:2]
        area = np.bincount(loop, cross(ends[:, 0], ends[:, 1]))
        plate = np.zeros(len(area), int)
        plate[loop] = self.plates[self.cell_of[self.boundary]]
        largest = np.full(plate.max() + 1, -np.inf)
        np.maximum.at(largest, plate, area)
        is_hole = area < largest[plate]
        return np.where(is_hole, np.cumsum(is_hole) - 1, -1)[loop]

    @property
    def hole_count(self) -> int:
        return int(self.hole_of.max()) + 1
