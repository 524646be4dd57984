"""Points, lines and areas of a plate, cut into pieces that each lie in one cell."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, Ints, cross
from .polygons import Mesh


def _none() -> Ints:
    return np.zeros(0, int)


@dataclass
class Pieces:
    """Whole cells, and simplices (points, segments or triangles) inside single cells."""

    whole: Ints = field(default_factory=_none)
    cell: Ints = field(default_factory=_none)  # (simplices,)
    corners: Floats = field(default_factory=lambda: np.zeros((0, 3, 2)))  # (simplices, 1|2|3, 2)
    side: Ints = field(default_factory=_none)  # which of its cell's sides it lies along, or -1
    sharing: int = 1  # how many cells share a point

    def renumbered(self, number: Ints) -> "Pieces":
        """The pieces in the cells that have a `number` other than -1, by that number."""
        whole, kept = number[self.whole], number[self.cell] >= 0
        simplices = number[self.cell[kept]], self.corners[kept], self.side[kept]
        return Pieces(whole[whole >= 0], *simplices, self.sharing)

    @property
    def cells(self) -> Ints:
        """The cell of each whole cell and simplex."""
        return np.concatenate([self.whole, self.cell])

    def measures(self, mesh: Mesh) -> Floats:
        """The area, or the length, of each of `cells`' pieces."""
        arms = self.corners[:, 1:] - self.corners[:, :1]
        if arms.shape[1] == 1:
            return np.linalg.norm(arms[:, 0], axis=1)
        return np.concatenate([mesh.areas[self.whole], abs(cross(arms[:, 0], arms[:, 1])) / 2])

    def centroid(self, mesh: Mesh) -> Floats:
        """That of an area."""
        origin = mesh.points[mesh.vertices[mesh.offsets[self.cells[0]]]]
        ends = mesh.segments(mesh.sides_of(self.whole)) - origin
        measures = self.measures(mesh)
        moment = cross(ends[:, 0], ends[:, 1]) @ ends.sum(axis=1) / 6
        moment += measures[len(self.whole) :] @ (self.corners - origin).mean(axis=1)
        return origin + moment / measures.sum()
