"""The iterative solvers of the Poisson stages and of the saddle-point stage."""

from collections.abc import Sequence

import numpy as np
from petsc4py import PETSc

from .. import parallel
from ..arrays import Ints
from .coarse import Coarse
from .krylov import Krylov
from .session import Session
from .space import Space


class Poisson(Krylov):
    """CG with the two-level cycle."""

    def __init__(self, session: Session, coarse: Coarse, tolerance: float) -> None:
        super().__init__(session, [coarse.fine], "Poisson", [1], {0: coarse}, tolerance)

    def _solver(self) -> PETSc.KSP:
        ksp = self.outer("poisson_", {"ksp_type": "cg"})
        ksp.setOperators(self.matrix)
        self.cycles[0].attach(self.session.keep(ksp.getPC()), symmetric=True)
        ksp.setFromOptions()
        return ksp


def set_schur_split(
    system: Krylov, pc: PETSc.PC, fields: tuple[int, int], exact: bool
) -> list[PETSc.KSP]:
    """Make `pc` a Schur factorisation of the blocks of θ̂ and p̂, and give its two inner solvers.

    It is triangular, with one cycle for each block; or else `exact`, with CG on each.
    """
    session, matrix = system.session, system.nest(fields)
    inner = "cg" if exact else "preonly"
    session.defaults(
        pc.getOptionsPrefix(),
        {
            "pc_fieldsplit_schur_fact_type": "full" if exact else "lower",
            "fieldsplit_rotation_ksp_type": inner,
            "fieldsplit_p_ksp_type": inner,
        },
    )
    pc.setOperators(matrix)
    pc.setType(PETSc.PC.Type.FIELDSPLIT)
    rows, columns = matrix.getNestISs()
    for indices in (*rows, *columns):
        session.keep(indices)
    pc.setFieldSplitIS(("rotation", rows[0]), ("p", rows[1]))
    pc.setFieldSplitType(PETSc.PC.CompositeType.SCHUR)
    pc.setFromOptions()
    if pc.getType() != PETSc.PC.Type.FIELDSPLIT:  # the user has chosen another
        return []
    pc.setUp()
    solvers = [session.keep(ksp) for ksp in pc.getFieldSplitSubKSP()]
    for ksp, field in zip(solvers, fields, strict=True):
        system.cycles[field].attach(session.keep(ksp.getPC()), symmetric=exact)
    return solvers


class Saddle(Krylov):
    """GMRES with the triangular factorisation: no solve is hidden inside an iteration."""

    def __init__(self, session: Session, coarse: Sequence[Coarse], tolerance: float) -> None:
        """`coarse` are those of θ̂ and of p̂."""
        spaces = [space.fine for space in coarse]
        super().__init__(
            session, spaces, "saddle-point", [1, -1], dict(enumerate(coarse)), tolerance
        )

    def _solver(self) -> PETSc.KSP:
        ksp = self.outer("saddle_", {"ksp_type": "gmres", "ksp_gmres_restart": 150})
        set_schur_split(self, self.session.keep(ksp.getPC()), (0, 1), exact=False)
        ksp.setFromOptions()
        return ksp


class SchurCG(Saddle):
    """The paper's solver: CG on the Schur complement, with a solve of B11 for each product."""

    def __init__(
        self, session: Session, coarse: Sequence[Coarse], tolerance: float, floats: Ints
    ) -> None:
        """`floats` (sides,) numbers the pieces on which p has a free constant, and is else -1."""
        super().__init__(session, coarse, tolerance)
        self._floats = floats

    def _solver(self) -> PETSc.KSP:
        ksp = self.outer("saddle_", {"ksp_type": "preonly"})
        for field, share in (("rotation", 0.01), ("p", 1)):
            stopping = {"ksp_rtol": share * self.tolerance, "ksp_atol": 0, "ksp_max_it": 2000}
            self.session.defaults(f"saddle_fieldsplit_{field}_", stopping)
        self._inner = set_schur_split(self, self.session.keep(ksp.getPC()), (0, 1), exact=True)
        for solver in self._inner[1:]:
            constants = self.session.keep(_constants(self.spaces[1], self._floats))
            schur, _ = map(self.session.keep, solver.getOperators())
            schur.setNullSpace(constants)
            schur.setTransposeNullSpace(constants)
        ksp.setFromOptions()
        return ksp

    def _require_convergence(self, ksp: PETSc.KSP) -> None:
        """The iterations counted are those on the Schur complement."""
        if self._inner:
            super()._require_convergence(self._inner[1])
        counted = self.iterations
        for solver in (*self._inner[:1], ksp):
            super()._require_convergence(solver)
        self.iterations = counted


def _constants(space: Space, pieces: Ints) -> PETSc.NullSpace:
    """The constants on any number of pieces, which CG must keep out of its directions."""
    first = (np.arange(space.block) == 0)[:, None]
    marks = first * np.stack([pieces >= 0, np.maximum(pieces, 0)], axis=1)[:, None]
    sides, sums = space.sum([marks[slots] for slots in space.batches], 2).T
    rows = np.flatnonzero(sides)
    piece = np.rint(sums[rows] / sides[rows]).astype(int)
    count = 1 + parallel.largest(space.comm, int(pieces.max(initial=-1)))
    sizes = parallel.total(space.comm, np.bincount(piece, minlength=count))

    def remove(_: PETSc.NullSpace, vector: PETSc.Vec) -> None:
        totals = parallel.total(space.comm, np.bincount(piece, vector.array_r[rows], count))
        vector.array[rows] -= totals[piece] / sizes[piece]

    constants = PETSc.NullSpace().create(comm=space.comm)
    constants.setFunction(remove)
    return constants
