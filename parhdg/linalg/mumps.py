"""The direct solver: MUMPS's LDLᵀ factorisation of one MPIAIJ matrix."""

from collections.abc import Callable, Sequence

import numpy as np
from petsc4py import PETSc

from ..arrays import Floats
from ..errors import SolverError
from .assembly import indices, refuse_overflow
from .direct import Direct
from .session import Session
from .space import Space
from .sparsity import Pattern
from .system import Blocks, whole

_OUT_OF_WORKSPACE = (-8, -9, -14, -15, -17, -20)  # INFOG(1), in the MUMPS users' guide


class Mumps(Direct):
    def __init__(self, session: Session, spaces: Sequence[Space], name: str) -> None:
        super().__init__(spaces, name)
        self._session = session
        lengths = np.hstack(
            [sum(Pattern(rows, s).row_lengths() for s in spaces) for rows in spaces]
        )
        sizes = lengths.shape[1], int(self.joined.starts[-1])
        refuse_overflow(self.comm, sizes[1], lengths)
        room = tuple(indices(lengths)) if lengths.size else (0, 0)
        self._matrix = session.keep(PETSc.Mat().createAIJ((sizes, sizes), nnz=room, comm=self.comm))

    def add(self, batch: int, blocks: Blocks, shifts: Callable[[], Blocks] = dict) -> None:
        rows = indices(self.joined.rows(batch))
        values = whole(blocks, self.spaces, batch).reshape(len(rows), -1)
        self._matrix.setValuesRCV(rows, rows, values, addv=PETSc.InsertMode.ADD_VALUES)

    def _set_up(self) -> None:
        self._matrix.assemble()
        self._matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        self._in, self._out = map(self._session.keep, self._matrix.createVecs())
        for spare in (30, 150, 800):  # per cent of workspace for the pivots that MUMPS delays
            with Session() as options:
                options.defaults("direct_", {"mat_mumps_icntl_14": spare})
                self._factors = self._session.keep(PETSc.PC().create(self.comm))
                self._factors.setOptionsPrefix("direct_")
                self._factors.setOperators(self._matrix)
                self._factors.setType("cholesky")
                self._factors.setFactorSolverType("mumps")
                self._factors.setFromOptions()
                self._factors.setUp()
            factors = self._factors.getFactorMatrix()
            status = factors.getMumpsInfog(1)
            factors.destroy()
            if status not in _OUT_OF_WORKSPACE:
                break
            self._factors.destroy()
        if status < 0:
            cause = {-10: "the matrix is singular", -13: "out of memory"}.get(
                status, "see its guide"
            )
            raise SolverError(
                f"MUMPS failed on the {self.name} system with error {status}: {cause}."
            )

    def _substitute(self, load: Floats) -> Floats:
        self._in.array[:] = load
        self._factors.apply(self._in, self._out)
        return self._out.array.copy()

    def _multiply(self, values: Floats) -> Floats:
        self._in.array[:] = values
        self._matrix.mult(self._in, self._out)
        return self._out.array.copy()
