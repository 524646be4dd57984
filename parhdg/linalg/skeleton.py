"""The coarse space of the coupled system, which resolves the members and little else.

It has the members' unknowns, all traces of the cells that they hold, the constants of r̂ and p̂, and
for each field the hat functions of the landmarks.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from petsc4py import PETSc
from scipy.sparse import csr_matrix, diags, hstack, identity, kron

from .. import parallel
from ..arrays import Flags, Floats
from ..hdg.vector import MEMBERS, ROTATION, P, R, W
from . import shifts
from .coarse import Coarse
from .correction import Correction
from .landmarks import landmarks
from .session import Session
from .space import Space
from .system import Blocks
from .traces import Spaces

# These weights come from measured iteration counts.
_STIFF = 30  # springs or soil that hold a cell, over its own stiffness
_PER_WAVE = 0.8  # the landmarks' spacing on soil, over the length in which a deflection dies away
_SHIFT = 0.3
_STABILISATION = 2


class Skeleton:
    """`read` each batch, `place` the landmarks, and then build the `correction`."""

    def __init__(
        self, spaces: Spaces, fields: Sequence[Space], coarse: Mapping[int, Coarse]
    ) -> None:
        self.part, self.batches, self.fields, self.coarse = (
            spaces.part,
            spaces.batches,
            fields,
            coarse,
        )
        self.comm, cells = fields[0].comm, spaces.part.mesh.cell_count
        gauges = self.part.conditions.r_gauge | self.part.conditions.p_gauge
        self._held = np.bincount(self.part.mesh.cell_of, gauges, cells) > 0
        self._size, self._area, self._soil = np.zeros((3, cells))

    def read(self, batch: int, blocks: Blocks) -> None:
        """Find the cells that members hold, and the soil or the springs under the others."""
        cells, material = self.batches[batch].cells, self.batches[batch].material
        own, members = self.batches.layout.cells[batch], self.fields[MEMBERS]
        springs = np.zeros(cells.count)
        if (W, W) in blocks:
            springs = abs(blocks[W, W][:, :: cells.k, :: cells.k].sum(axis=(1, 2)))
        stiff = springs * (cells.h**2 / material.D + 1 / material.S) > _STIFF
        self._held[own] |= stiff | (members.node[members.batches[batch]] >= 0).any(axis=1)
        self._size[own], self._area[own] = 2**0.5 * cells.h, cells.area
        self._soil[own] = springs / cells.area

    def place(self) -> None:
        """Collective."""
        material = self.part.material
        with np.errstate(divide="ignore"):
            wave = np.maximum((material.D / self._soil) ** 0.25, (material.S / self._soil) ** 0.5)
        wanted = np.where(self._held, 0, _PER_WAVE * wave)
        self._landmarks = landmarks(self.comm, self.part, self._size, wanted)

    def poisson_shift(self, batch: int) -> Floats:
        """A mass that leaves the waves longer than the landmarks' spacing to the correction."""
        own = self.batches[batch]
        sigma = _SHIFT / self._landmarks.spacing[own.side_numbers] ** 2
        first = np.arange(own.cells.k) == 0
        mass = (own.material.S[:, None] * sigma)[..., None] * shifts.trace_areas(own)
        return shifts.diagonal(mass * first)

    def correction(
        self, session: Session, blocks: Mapping[tuple[int, int], PETSc.Mat]
    ) -> tuple[Correction, Flags]:
        """Collective. The second marks this rank's unknowns that the first has one by one."""
        conditions, material = self.part.conditions, self.part.material
        hats, cut = map(self._landmarks.hats, (conditions.vertex, conditions.cut_vertex))
        scalar = self.coarse[W].from_sides() @ hats
        smooth = {
            R: scalar.copy(),
            ROTATION: self.coarse[ROTATION].from_sides() @ kron(hats, identity(2)),
            P: self.coarse[P].from_sides() @ cut,
            W: scalar,
            MEMBERS: csr_matrix((self.fields[MEMBERS].sizes[0], 0)),
        }
        smooth[R].resize(self.fields[R].sizes[0], hats.shape[1])
        exact = [self._in_full(field) for field in range(5)]
        bases = [self._basis(smooth[field], exact[field]) for field in range(5)]
        correction = Correction(session, self.comm, bases)
        coarse = correction.projected(blocks)

        # Equal hats for θ and p need a stabilisation: the lumped mass less the true one.
        cell_of, unit = self.part.mesh.cell_of, self.fields[P].unit
        shares = self._area / np.bincount(cell_of, minlength=len(self._area))
        weights = _STABILISATION * unit**2 * (shares / material.twisting)[cell_of]
        rough = csr_matrix(diags(cut.T @ weights) - cut.T @ diags(weights) @ cut)
        rough.resize(bases[P].shape[1], bases[P].shape[1])
        coarse[P, P] -= correction.summed(P, rough)
        correction.factor(coarse)
        return correction, np.concatenate(exact)

    def _in_full(self, field: int) -> Flags:
        space = self.fields[field]
        if field == MEMBERS:
            return np.ones(space.sizes[0], bool)
        marked = self._held[self.part.mesh.cell_of] | (
            space.node >= space.starts[-1] - space.constants
        )
        marks = np.repeat(1.0 * marked[:, None], space.block, axis=1)
        return space.sum([marks[slots] for slots in space.batches], 1)[:, 0] > 0

    def _basis(self, smooth: csr_matrix, exact: Flags) -> csr_matrix:
        """The hats, less the rows that get a column of their own."""
        rows = np.flatnonzero(exact)
        starts = parallel.offsets(self.comm, len(rows))
        entries = np.ones(len(rows)), (rows, starts[self.comm.rank] + np.arange(len(rows)))
        units = csr_matrix(entries, (len(exact), starts[-1]))
        return hstack([smooth.multiply(~exact[:, None]), units], "csr")
