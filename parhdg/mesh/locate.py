"""The cells in which points lie."""

from functools import cached_property

import numpy as np
import shapely

from ..arrays import Floats, Ints
from .polygons import Mesh

TOUCHING = 1e-7  # of a cell's size: a point this close to a cell is shared with it
NEAR = 0.05  # of a chord's length: a point on its curve may miss it by this much
_TYPED = 0.01  # and this much at its ends, since typed coordinates have few digits
_FEW_SEARCHES, _TREE_REACH = 50, 0.1  # more searches than this repay a tree


def polygons_of(mesh: Mesh, cells: Ints) -> np.ndarray:
    corners = mesh.points[mesh.vertices[mesh.sides_of(cells)]]
    owner = np.repeat(np.arange(len(cells)), mesh.sizes[cells])
    return shapely.polygons(shapely.linearrings(corners, indices=owner))


class Locator:
    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        corners = mesh.points[mesh.vertices]
        self.low = np.minimum.reduceat(corners, mesh.offsets[:-1])
        self.high = np.maximum.reduceat(corners, mesh.offsets[:-1])
        self.size = (self.high - self.low).max(axis=1)
        self.round_off = 8 * np.spacing(abs(mesh.points).max(initial=0))
        self._searches = 0

    @cached_property
    def _tree(self) -> shapely.STRtree:
        margin = _TREE_REACH * self.size + self.round_off
        return shapely.STRtree(shapely.box(*(self.low.T - margin), *(self.high.T + margin)))

    def near(self, low: Floats, high: Floats, reach: float = TOUCHING) -> Ints:
        """The cells whose bounding boxes meet this box."""
        self._searches += 1
        if self._searches > _FEW_SEARCHES and reach <= _TREE_REACH:
            cells = np.sort(self._tree.query(shapely.box(*low, *high)))
        else:
            cells = np.flatnonzero(self.low[:, 0] - reach * self.size <= high[0] + self.round_off)
        margin = (reach * self.size[cells] + self.round_off)[:, None]
        meets = (self.low[cells] - margin <= high) & (self.high[cells] + margin >= low)
        return cells[meets.all(axis=1)]

    def polygons(self, cells: Ints) -> np.ndarray:
        return polygons_of(self.mesh, cells)

    def find(self, points: Floats, reach: float = TOUCHING) -> tuple[Ints, Ints]:
        """Pairs of a point's position and a cell that it touches, as two arrays."""
        found = [np.zeros((2, 0), int)]
        if len(points):
            shapes = shapely.points(points)
            tree = shapely.STRtree(shapes)
            near = self.near(points.min(axis=0), points.max(axis=0), reach)
            for cells in np.array_split(near, len(near) // 50_000 + 1):
                margin = reach * self.size[cells] + self.round_off
                boxes = shapely.box(*(self.low[cells].T - margin), *(self.high[cells].T + margin))
                cell, point = tree.query(boxes)
                hit, which = np.unique(cell, return_inverse=True)
                distance = shapely.distance(self.polygons(cells[hit])[which], shapes[point])
                found.append(np.stack([point, cells[cell]])[:, distance <= margin[cell]])
        point, cell = np.concatenate(found, axis=1)
        return point, cell

    def beside(self, points: Floats, reach: float = NEAR) -> tuple[Ints, Ints]:
        """As `find`, for points off the plate that lie where a curve would bulge from an edge.

        The bulge goes with that edge's length, so a small hole in large cells stays a hole.
        """
        point, cell = self.find(points, 1.5 * reach)
        pair = np.repeat(np.arange(len(cell)), self.mesh.sizes[cell])
        ends = self.mesh.segments(self.mesh.sides_of(cell))
        along, arm = ends[:, 1] - ends[:, 0], points[point[pair]] - ends[:, 0]
        length = np.linalg.norm(along, axis=1)
        s = ((arm * along).sum(axis=1) / length**2).clip(0, 1)
        distance = np.linalg.norm(arm - s[:, None] * along, axis=1)
        bulge = np.minimum(reach, _TYPED + 4 * reach * s * (1 - s))
        kept = np.unique(pair[distance <= bulge * length])
        return point[kept], cell[kept]
