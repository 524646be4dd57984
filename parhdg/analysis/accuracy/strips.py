"""Which edges get thin strips of cells for their boundary layer, and how wide."""

import numpy as np

from ...arrays import Flags, Floats, Ints
from ...mesh.refine import cuts
from ...mesh.refine.skeleton import Skeleton
from ...problem.kinds import Kind
from ...problem.part import Problem
from .chords import Chords
from .jumps import layer_width

_FIRST = 1.5  # the width of the first strip, over the layer's
_THINNEST = 3e-6  # a layer's width over the plate's extent: thinner strips defeat the solver
_LOCAL = 1 / 30  # in a thinner layer, a strip's end would disturb as much as the strip mends


class Strips:
    """All sides are the first mesh's. Each is cut once; arcs are left to plain splitting."""

    def __init__(self, first: Problem, tiny: float) -> None:
        self._mesh, kind = first.mesh, first.supports.kind
        mesh, twisting = first.mesh, first.material.twisting[first.mesh.cell_of]
        self._width = layer_width(first.material)[mesh.cell_of]
        self._slender = self._width / mesh.lengths(np.arange(len(kind)))
        self._too_thin = self._width < max(_THINNEST * mesh.extent, 10 * tiny)
        self._open = ~self._too_thin & (Chords.of_arcs(mesh).curvature == 0)
        soft = (kind == Kind.FREE) | (kind == Kind.SIMPLE_SOFT)
        self._loose = np.where(mesh.twin < 0, soft, twisting != twisting[mesh.twin])
        self._loose &= first.supports.chord < 0
        self._clamped = kind == Kind.CLAMPED

    def too_thin(self, sides: Ints) -> Flags:
        """Whether each of these, which may be -1, has a layer that no cell can follow."""
        return (sides >= 0) & (self._too_thin & self._loose)[sides]

    def wanted(self, marked: Ints, clamped: bool) -> tuple[Ints, Floats]:
        """The sides to cut now, and their layers' widths. `marked` have an unresolved layer."""
        mesh, marked = self._mesh, marked[marked >= 0]
        marked = marked[self._loose[marked]]
        ends = np.concatenate([mesh.vertices[marked], mesh.heads[marked]])
        chosen = np.isin(mesh.vertices, ends) | np.isin(mesh.heads, ends)
        chosen |= (self._slender[marked] < _LOCAL).any()
        sides = np.flatnonzero((chosen & self._loose | clamped & self._clamped) & self._open)
        self._open[sides] = False
        return sides, self._width[sides]


def cut_strips(skeleton: Skeleton, sides: Ints, width: Floats, accuracy: float) -> None:
    """Strips that double in width, out to where the layer is below the accuracy."""
    outer = int(np.ceil(np.log2((3 - np.log(accuracy)) / _FIRST)))
    for level in range(outer, -1, -1) if len(sides) else ():
        cuts.strip(skeleton, sides, _FIRST * 2**level * width)
