"""The iterative solver of the coupled system: GMRES, with one pass of the stages an iteration."""

from collections.abc import Sequence

import numpy as np
from petsc4py import PETSc

from ..arrays import Floats
from .coarse import Coarse
from .krylov import Krylov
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
        cycles = dict(zip((ROTATION, P, W), coarse, strict=True))
        super().__init__(
            session, spaces, "coupled", [-1, 1, -1, 1, -1], cycles, tolerance / _STRICTER
        )
        self._diagonals: dict[int, list[Floats]] = {R: [], FORCE: []}

    def _add_to_preconditioner(self, batch: int, shifted: Blocks) -> None:
        for field, parts in self._diagonals.items():
            parts.append(np.einsum("cii->ci", shifted[field, field])[..., None].copy())
        poisson = (shifted[R, W] + shifted[R, W].swapaxes(1, 2)) / 2
        super()._add_to_preconditioner(batch, {**shifted, (W, W): poisson})

    def diagonal(self, field: int) -> Floats:
        """That of the shifted block of r̂ or of the forces, with -1 for idle unknowns."""
        diagonal = self.spaces[field].sum(self._diagonals[field], 1)[:, 0]
        return np.where(diagonal == 0, -1, diagonal)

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
        self.poisson.setOptionsPrefix("coupled_poisson_")
        self.poisson.setOperators(system.block(W, W))  # for its shape: the cycle has its own
        system.cycles[W].attach(self.poisson, symmetric=True)
        self.saddle.setOptionsPrefix("coupled_saddle_")
        set_schur_split(system, self.saddle, (ROTATION, P), exact=False)

        def vector(*fields: int) -> PETSc.Vec:
            sizes = np.sum([system.spaces[field].sizes for field in fields], axis=0)
            return keep(PETSc.Vec().createMPI(tuple(sizes.tolist()), comm=system.comm))

        self.solved, self.work = ([vector(field) for field in range(5)] for _ in range(2))
        self.pair = vector(ROTATION, P), vector(ROTATION, P)
        self.cuts = np.cumsum([space.sizes[0] for space in system.spaces[:-1]])
        self.edges = system.spaces[W].sizes[0]
        self.constants, self.forces = system.diagonal(R)[self.edges :], system.diagonal(FORCE)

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
