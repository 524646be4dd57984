"""The trace spaces of w, r, θ and p under the supports' conditions, and their coarse spaces."""

from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..hdg.batches import Batches
from ..parallel import Comm, total
from ..problem.kinds import Kind
from ..problem.part import Part
from .coarse import Coarse
from .space import SideNumbering, Space

_OBLIQUE = 0.01  # radians off an axis


class Spaces:
    """Each call is collective.

    Where nothing fixes the constant of p or of r, a factorisation needs one unknown held. A Krylov
    method keeps it: stage 2 is then singular but consistent, and the coupled solver adds a spring.
    The constant reaches no result.
    """

    def __init__(self, comm: Comm, part: Part, batches: Batches, direct: bool) -> None:
        self.part, self.whole, self.batches, self.direct = part, part.whole, batches, direct
        self.conditions = part.conditions
        self.numbering = SideNumbering(comm, len(part.mesh.vertices), batches.layout.sides)
        # Units of equal energy in a wave as long as the plate: errors then weigh all fields alike.
        length = self.whole.extent / (2 * np.pi)
        self.angle = self.whole.bending**-0.5
        self.length, self.force = self.angle * length, 1 / (self.angle * length)

    def _free(self, *shape: int) -> Flags:
        return np.ones((len(self.conditions.kind), *shape), bool)

    def w(self, alone: bool = False) -> Space:
        """ŵ, and in the stages, where it is solved for `alone`, r̂ too."""
        free = self._free(self.batches.degree)
        free[self.conditions.held] = False
        unit = self.whole.shear**-0.5 if alone else self.length
        return self.numbering.space(self.conditions.edge, free, unit)

    def r(self) -> Space:
        conditions, free = self.conditions, self._free(self.batches.degree)
        free[conditions.held] = False
        free[conditions.r_gauge & self.direct, 0] = False
        tied = conditions.r_constant, self.whole.r_constants
        return self.numbering.space(conditions.edge, free, self.force / self.whole.shear, tied)

    def rotation(self) -> Space:
        conditions, modes = self.conditions, self.batches.trace_degree + 1
        free = self._free(2, modes)  # normal, and tangential
        free[conditions.kind == Kind.CLAMPED] = False
        free[conditions.kind == Kind.SYMMETRY, 0] = False
        free[conditions.hard & ~conditions.curved, 1] = False
        free[conditions.hard & conditions.curved & ~conditions.tied, 1, 0] = False
        return self.numbering.space(conditions.edge, free.reshape(-1, 2 * modes), self.angle)

    def p(self) -> Space:
        conditions, free = self.conditions, self._free(self.batches.degree)
        free[conditions.tied | (conditions.hard & conditions.curved)] = False
        free[conditions.curved, 1:] = False
        free[conditions.p_gauge & self.direct, 0] = False
        tied = conditions.p_constant, self.whole.p_constants
        return self.numbering.space(conditions.cut_edge, free, self.force, tied)

    def coarse_w(self, fine: Space) -> Coarse:
        return self._coarse(fine, self.conditions.vertex, np.ones((len(fine.node), 1, 1)))

    def coarse_p(self, fine: Space) -> Coarse:
        return self._coarse(fine, self.conditions.cut_vertex, np.ones((len(fine.node), 1, 1)))

    def coarse_rotation(self, fine: Space) -> Coarse:
        frames = np.empty((len(fine.node), 2, 2))
        for batch in self.batches:
            frames[batch.side_numbers] = batch.cells.frame()
        return self._coarse(fine, self.conditions.vertex, frames, self._slides())

    def _coarse(
        self, fine: Space, vertex: Ints, frames: Floats, slides: Floats | None = None
    ) -> Coarse:
        direction = np.where(self.part.forward, 1.0, -1.0)
        return Coarse(fine, self.numbering, vertex, direction, frames, self._stretch, slides)

    def _slides(self) -> Floats | None:
        """(sides, 2) at each side's start, the component of θ that the nearest support leaves free.

        It is None unless some support holds one component, and that is neither x nor y.
        """
        conditions, mesh = self.conditions, self.part.mesh
        soft = (conditions.kind == Kind.SIMPLE_SOFT) & conditions.loose
        sides = np.flatnonzero(conditions.hard | soft | (conditions.kind == Kind.SYMMETRY))
        ends = mesh.segments(sides) @ np.array([1, 1j])
        free = (ends[:, 1] - ends[:, 0]) / mesh.lengths(sides)
        free[conditions.kind[sides] != Kind.SYMMETRY] *= 1j
        free[conditions.inner[sides] & ((free * np.exp(1j)).real < 0)] *= -1  # alike on both faces
        oblique = abs(free.real * free.imag) > _OBLIQUE
        gathered = self.numbering.comm.allgather((ends.mean(axis=1)[oblique], free[oblique]))
        places, free = (
            np.concatenate(parts).view(float).reshape(-1, 2)
            for parts in zip(*gathered, strict=True)
        )
        if not len(places):
            return None
        from scipy.spatial import KDTree

        _, first, vertex = np.unique(conditions.vertex, return_index=True, return_inverse=True)
        return free[KDTree(places).query(mesh.points[mesh.vertices[first]], eps=0.1)[1]][vertex]

    @cached_property
    def _stretch(self) -> float:
        """The cells' root-mean-square aspect ratio: 1 for squares and their halves."""
        squares = 0.0
        for cells in (batch.cells for batch in self.batches):
            squares += ((cells.h**2 / cells.area * (1 if cells.sides == 3 else 2)) ** 2).sum()
        return (total(self.numbering.comm, squares) / self.whole.cells) ** 0.5
