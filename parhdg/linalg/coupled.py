"""The iterative solver of the coupled system: GMRES, with one pass of the stages an iteration."""

from collections.abc import Callable, Sequence

import numpy as np
from petsc4py import PETSc

from .assembly import Assembly
from .coarse import Coarse
from .krylov import Krylov
from .multigrid import set_cycle
from .session import Session
from .space import Space
from .staged import set_schur_split
from .system import Blocks

R, ROTATION, P, W, FORCE = range(5)
_STRICTER = 100  # the reactions of soil and columns are a small difference of larger fields


class Coupled(Krylov):
    """On the spaces of r̂, θ̂, p̂, ŵ and the column forces. That of r̂ is ŵ's, and then constants."""

    def __init__(
        self, session: Session, spaces: Sequence[Space], coarse: Sequence[Coarse], tolerance: float
    ) -> None:
        """`coarse` are the coarse spaces of θ̂, p̂ and ŵ."""
        super().__init__(session, spaces, "coupled", [-1, 1, -1, 1, -1], tolerance / _STRICTER)
        self.coarse = coarse
        for field in (R, ROTATION, P, FORCE):
            self.shift(field)
        self.poisson = Assembly(session, spaces[W], spaces[W], like=self.blocks[W, W])

    def add(self, batch: int, blocks: Blocks, shifts: Callable[[], Blocks] = dict) -> None:
        added = shifts()
        super().add(batch, blocks, lambda: added)
        units = self.spaces[R].unit / self.spaces[W].unit
        form = blocks[R, W] + blocks[R, W].swapaxes(1, 2)
        self.poisson.add(batch, units * (form / 2 + added[R, W]))

    def _solver(self) -> PETSc.KSP:
        options = {"ksp_type": "gmres", "ksp_gmres_restart": 300, "ksp_max_it": 1500}
        ksp = self.outer("coupled_", {**options, "ksp_gmres_cgs_refinement_type": "refine_always"})
        ksp.setOperators(self.matrix)
        pc = self.session.keep(ksp.getPC())
        pc.setType(PETSc.PC.Type.PYTHON)
        pc.setPythonContext(_Stages(self))
        ksp.setFromOptions()
        return ksp


class _Stages:
    """A block-triangular sweep: the multipliers by their diagonal, then stages 1, 2 and 3."""

    def __init__(self, system: Coupled) -> None:
        self.block, keep = system.block, system.session.keep
        self.poisson, self.saddle = (keep(PETSc.PC().create(system.comm)) for _ in range(2))
        system.poisson.matrix.assemble()
        self.poisson.setOptionsPrefix("coupled_poisson_")
        self.poisson.setOperators(system.poisson.matrix)
        set_cycle(
            system.session, self.poisson, system.poisson.matrix, system.coarse[2], symmetric=True
        )
        self.saddle.setOptionsPrefix("coupled_saddle_")
        set_schur_split(system, self.saddle, (ROTATION, P), system.coarse[:2], exact=False)

        def vector(*fields: int) -> PETSc.Vec:
            sizes = np.sum([system.spaces[field].sizes for field in fields], axis=0)
            return keep(PETSc.Vec().createMPI(tuple(sizes.tolist()), comm=system.comm))

        self.solved, self.work = ([vector(field) for field in range(5)] for _ in range(2))
        self.pair = vector(ROTATION, P), vector(ROTATION, P)
        self.cuts = np.cumsum([space.sizes[0] for space in system.spaces[:-1]])
        self.edges = system.spaces[W].sizes[0]
        r, self.forces = (
            keep(system.block(i, i, shifted=True).getDiagonal()).array.copy() for i in (R, FORCE)
        )
        self.constants = r[self.edges :]

    def _left(self, load: np.ndarray, row: int, known: Sequence[int]) -> np.ndarray:
        """What the `known` fields leave of a block row's load."""
        load = load.copy()
        for field in known:
            self.block(row, field).mult(self.solved[field], self.work[row])
            load -= self.work[row].array_r
        return load

    def _poisson(self, load: np.ndarray) -> np.ndarray:
        self.work[W].array[:] = load
        self.poisson.apply(self.work[W], self.solved[W])
        return self.solved[W].array_r

    def apply(self, pc: PETSc.PC, x: PETSc.Vec, y: PETSc.Vec) -> None:
        load, solved, edges = np.split(x.array_r, self.cuts), self.solved, self.edges
        solved[FORCE].array[:] = load[FORCE] / self.forces
        solved[R].array[:] = np.concatenate([np.zeros(edges), load[R][edges:] / self.constants])
        solved[R].array[:edges] = self._poisson(self._left(load[W], W, [R, FORCE]))
        self.pair[0].array[:] = np.concatenate([self._left(load[i], i, [R]) for i in (ROTATION, P)])
        self.saddle.apply(*self.pair)
        solved[ROTATION].array[:], solved[P].array[:] = np.split(
            self.pair[1].array_r, [len(load[ROTATION])]
        )
        self._poisson(self._left(load[R], R, [R, ROTATION, P])[:edges])
        y.array[:] = np.concatenate([vector.array_r for vector in solved])
