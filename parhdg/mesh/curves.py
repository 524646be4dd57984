"""Which straight edges stand for a curve, judged by the angles at which they meet."""

import numpy as np

from ..arrays import Flags, Floats, Ints, components, cross
from .polygons import Mesh

SMALL_TURN = np.radians(25)
_STRAIGHT = 1e-3  # radians: coordinates with few digits kink a straight line by less
_UNEVEN = 4  # a stretch this much longer than its neighbour is a straight side


class Chords:
    """Edges, joined into chords where they run straight on."""

    def __init__(self, mesh: Mesh, sides: Ints, longest: float) -> None:
        """`sides` has one side of each edge. No chord of several edges exceeds `longest`."""
        first, second, self._turn = _joints(mesh, sides)
        straight = self._turn < _STRAIGHT
        self.label = components(len(sides), first[straight], second[straight])  # (edges,)
        self._first, self._second = self.label[first], self.label[second]
        self._length = np.bincount(self.label, mesh.lengths(sides))
        self._single = np.bincount(self.label) == 1
        self.short = (self._single | (self._length <= longest))[self.label]

    def on_curves(self, limit: float = SMALL_TURN) -> Flags:
        """(edges,) those of a chord with a small turn at each end, and of the chords beside it."""
        small = (self._turn >= _STRAIGHT) & (self._turn <= limit)
        ends = np.concatenate([self._first[small], self._second[small]])
        others = np.concatenate([self._second[small], self._first[small]])
        neighbour = np.zeros(len(self._length))
        np.maximum.at(neighbour, ends, self._length[others])
        even = self._single | (self._length <= _UNEVEN * neighbour)
        inner = even & (np.bincount(ends, minlength=len(even)) == 2)
        beside = np.bincount(ends, inner[others], len(even)) > 0
        return (inner | (even & beside))[self.label]


def _joints(mesh: Mesh, sides: Ints) -> tuple[Ints, Ints, Floats]:
    """Pairs of boundary edges, or of wall edges, that are alone at a vertex, and their turn."""
    family = 2 * mesh.plates[mesh.cell_of[sides]] + (mesh.twin[sides] >= 0)
    vertex = np.concatenate([mesh.vertices[sides], mesh.heads[sides]])
    _, node, count = np.unique(
        np.tile(family, 2) * len(mesh.points) + vertex, return_inverse=True, return_counts=True
    )
    order = np.argsort(node, kind="stable")
    first, second = order[count[node[order]] == 2].reshape(-1, 2).T
    along = np.diff(mesh.segments(sides), axis=1)[:, 0]
    away = np.concatenate([along, -along])
    turn = np.arctan2(
        abs(cross(away[first], away[second])), -(away[first] * away[second]).sum(axis=1)
    )
    return first % len(sides), second % len(sides), turn
