"""The iterative solver of the coupled system: GMRES, with one pass of the stages an iteration.

The stages know nothing of the members. A small system that has all of them corrects each pass.
"""

from collections.abc import Callable, Sequence

import numpy as np
from petsc4py import PETSc

from ..arrays import Floats
from ..hdg.vector import ROTATION, P, R, W
from .krylov import Krylov
from .session import Session
from .skeleton import Skeleton
from .space import Space
from .staged import set_schur_split
from .system import Blocks
from .traces import Spaces

_STRICTER = 100  # the reactions of soil and columns are a small difference of larger fields
_OF_SOIL = ((ROTATION, W), (P, W), (W, W))  # blocks that are zero away from soil and members


class Coupled(Krylov):
    """On the spaces of r̂, θ̂, p̂, ŵ and the members' unknowns. r̂'s is ŵ's, and then constants."""

    def __init__(
        self, session: Session, spaces: Spaces, fields: Sequence[Space], tolerance: float
    ) -> None:
        coarse = {
            ROTATION: spaces.coarse_rotation(fields[ROTATION]),
            P: spaces.coarse_p(fields[P]),
            W: spaces.coarse_w(fields[W]),
        }
        signs = [-1, 1, -1, 1, -1]
        super().__init__(session, fields, "coupled", signs, coarse, tolerance / _STRICTER, _OF_SOIL)
        self.skeleton = Skeleton(spaces, fields, coarse)
        self._poisson: dict[int, Floats] = {}

    def add(self, batch: int, blocks: Blocks, shifts: Callable[[], Blocks] = dict) -> None:
        self.skeleton.read(batch, blocks)
        blocks = {**blocks, **self._gauged(batch, blocks)}
        self._poisson[batch] = (blocks[R, W] + blocks[R, W].swapaxes(1, 2)) / 2
        super().add(batch, blocks, shifts)

    def _gauged(self, number: int, blocks: Blocks) -> Blocks:
        """A spring on one r̂ or p̂ where nothing fixes their constant. It carries no force."""
        batch, conditions = self.skeleton.batches[number], self.skeleton.part.conditions
        cells, material, found = batch.cells, batch.material, {}
        flexibility = cells.area / material.D + 1 / material.S
        for field, gauge, scale in (
            (R, conditions.r_gauge, material.S**2),
            (P, conditions.p_gauge, 1),
        ):
            rows, side = np.nonzero(gauge[batch.side_numbers])
            if len(rows):
                found[field, field] = blocks[field, field].copy()
                found[field, field][rows, cells.k * side, cells.k * side] -= (scale * flexibility)[
                    rows
                ]
        return found

    def _add_to_cycle(self, field: int, batch: int, block: Floats) -> None:
        """The Poisson cycle waits for the landmarks."""
        if field != W:
            super()._add_to_cycle(field, batch, block)

    def _set_up(self) -> None:
        self.skeleton.place()
        while self._poisson:
            batch, block = self._poisson.popitem()
            shifted = block + self.skeleton.poisson_shift(batch)
            self.cycles[W].add(batch, self._prepared(batch, R, W, shifted))
        super()._set_up()

    def _solver(self) -> PETSc.KSP:
        options = {"ksp_type": "gmres", "ksp_gmres_restart": 150, "ksp_max_it": 1500}
        ksp = self.outer("coupled_", {**options, "ksp_gmres_cgs_refinement_type": "refine_always"})
        ksp.setOperators(self.matrix)
        pc = self.session.keep(ksp.getPC())
        pc.setType(PETSc.PC.Type.PYTHON)
        pc.setPythonContext(_Preconditioner(self))
        ksp.setFromOptions()
        return ksp


class _Preconditioner:
    def __init__(self, system: Coupled) -> None:
        self.block, self.matrix, keep = system.block, system.product, system.session.keep
        self.poisson, self.saddle = (keep(PETSc.PC().create(system.comm)) for _ in range(2))
        self.poisson.setOptionsPrefix("coupled_poisson_")
        self.poisson.setOperators(system.block(W, W))  # for its shape: the cycle has its own
        system.cycles[W].attach(self.poisson, symmetric=False)
        self.saddle.setOptionsPrefix("coupled_saddle_")
        set_schur_split(system, self.saddle, (ROTATION, P), exact=False)
        blocks = {pair: assembly.matrix for pair, assembly in system.blocks.items()}
        self.correction, self.exact = system.skeleton.correction(system.session, blocks)

        def vector(*fields: int) -> PETSc.Vec:
            sizes = np.sum([system.spaces[field].sizes for field in fields], axis=0)
            return keep(PETSc.Vec().createMPI(tuple(sizes.tolist()), comm=system.comm))

        self.solved, self.work = ([vector(field) for field in range(5)] for _ in range(2))
        self.pair, self.residual = (vector(ROTATION, P), vector(ROTATION, P)), vector(*range(5))
        self.cuts = np.cumsum([space.sizes[0] for space in system.spaces[:-1]])
        self.edges = system.spaces[W].sizes[0]

    def _left(self, load: Floats, row: int, known: Sequence[int]) -> Floats:
        """What the `known` fields leave of a block row's load."""
        load = load.copy()
        for field in known:
            self.block(row, field).mult(self.solved[field], self.work[row])
            load -= self.work[row].array_r
        return load

    def _poisson(self, load: Floats) -> Floats:
        self.work[W].array[:] = load
        self.poisson.apply(self.work[W], self.solved[W])
        return self.solved[W].array_r

    def _stages(self, residual: Floats) -> Floats:
        """A cycle for each of the three. They leave alone what the correction has in full."""
        load = np.split(np.where(self.exact, 0, residual), self.cuts)
        solved, edges = self.solved, self.edges
        solved[R].array[:edges] = self._poisson(load[W])
        self.pair[0].array[:] = np.concatenate([self._left(load[i], i, [R]) for i in (ROTATION, P)])
        self.saddle.apply(*self.pair)
        solved[ROTATION].array[:], solved[P].array[:] = np.split(
            self.pair[1].array_r, [len(load[ROTATION])]
        )
        self._poisson(self._left(load[R], R, [R, ROTATION, P])[:edges])
        return np.where(self.exact, 0, np.concatenate([vector.array_r for vector in solved]))

    def apply(self, pc: PETSc.PC, b: PETSc.Vec, x: PETSc.Vec) -> None:
        x.array[:] = self._stages(b.array_r)
        self.matrix.mult(x, self.residual)
        self.residual.aypx(-1, b)
        self.correction.add(self.residual, x)
