"""The trace spaces of w, r, θ and p under the supports' conditions, and their coarse spaces."""

import numpy as np

from ..arrays import Flags
from ..linalg.coarse import Coarse
from ..linalg.space import SideNumbering, Space
from ..parallel import Comm
from .batches import Batches
from .kinds import Kind
from .problem import Part


class Spaces:
    """Each call is collective.

    Where nothing fixes the constant of p or of r, a factorisation needs one unknown held. A Krylov
    method does better without: its system is singular but consistent, and its preconditioner is
    regular. The constant reaches no result.
    """

    def __init__(self, comm: Comm, part: Part, batches: Batches, direct: bool) -> None:
        self.conditions, self.facts, self.batches = part.conditions, part.facts, batches
        self.numbering = SideNumbering(comm, part.mesh.cell_of, batches.layout.sides)
        self.k, self.direct = batches.degree, direct
        # Units that balance the entries of the matrix, or else the fields over the whole plate.
        self.length = (self.facts.area / self.facts.cells) ** 0.5 if direct else self.facts.extent
        self.force = self.facts.bending / self.length

    def _free(self, components: int, modes: int) -> Flags:
        return np.ones((len(self.conditions.kind), components, modes), bool)

    def w(self) -> Space:
        free = self._free(1, self.k)
        free[self.conditions.held] = False
        return self.numbering.space(self.conditions.edge, free, self.length)

    def r(self) -> Space:
        conditions, free = self.conditions, self._free(1, self.k)
        free[conditions.held] = False
        free[conditions.r_gauge & self.direct, 0, 0] = False
        tied = conditions.r_constant, self.facts.r_constants
        return self.numbering.space(conditions.edge, free, self.force / self.facts.shear, tied)

    def rotation(self) -> Space:
        conditions, free = self.conditions, self._free(2, self.batches.trace_degree + 1)
        free[conditions.kind == Kind.CLAMPED] = False
        free[conditions.kind == Kind.SYMMETRY, 0] = False
        free[conditions.hard & ~conditions.curved, 1] = False
        free[conditions.hard & conditions.curved & ~conditions.tied, 1, 0] = False
        return self.numbering.space(conditions.edge, free)

    def p(self) -> Space:
        conditions, free = self.conditions, self._free(1, self.k)
        free[conditions.run] = False
        free[conditions.tied | (conditions.p_gauge & self.direct), 0, 0] = False
        constant = np.where(conditions.p_gauge & self.direct, -1, conditions.p_constant)
        return self.numbering.space(
            conditions.cut_edge, free, self.force, (constant, self.facts.p_constants)
        )

    def coarse(self, fine: Space, components: int, cut: bool) -> Coarse:
        conditions = self.conditions
        space = self.numbering.space(
            conditions.cut_vertex if cut else conditions.vertex, self._free(components, 1)
        )
        entries = []
        for batch, dofs, vertices in zip(self.batches, fine.dofs, space.dofs):
            c = batch.cells
            rows = dofs.reshape(c.count, components, c.sides, -1)[..., :2].swapaxes(1, 2)
            modes = rows.shape[3]
            if cut:
                rows = np.where(
                    conditions.tied[batch.side_numbers][..., None, None] & (np.arange(modes) == 0),
                    -1,
                    rows,
                )
            v = vertices.reshape(c.count, components, c.sides).swapaxes(1, 2)
            cols = np.stack([v, np.roll(v, -1, 1)], axis=3)
            w = np.empty((c.count, c.sides, 2, 2))
            w[:, :, 0] = 0.5
            w[:, :, 1] = c.direction[..., None] * [-1, 1] / 12**0.5
            frame = (
                c.frame().transpose(0, 3, 1, 2)
                if components == 2
                else np.ones((c.count, c.sides, 1, 1))
            )
            vals = frame[:, :, :, None, :, None] * w[:, :, None, :modes, None, :]
            N = c.count * c.sides
            entries.append((rows.reshape(N, -1), cols.reshape(N, -1), vals.reshape(N, -1)))
        return Coarse(fine, space, components, entries)
