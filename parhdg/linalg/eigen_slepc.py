"""One search for the largest eigenvalues, by SLEPc's Krylov-Schur method."""

from typing import TYPE_CHECKING, Any

import numpy as np
from petsc4py import PETSc
from slepc4py import SLEPc

from ..arrays import Floats
from ..errors import ParhdgError
from .eigen_limits import RESTARTS, room, unconverged
from .session import Session

if TYPE_CHECKING:
    from .eigen import Problem


class _Shell:
    """Keeps an error for the caller: PETSc would print it, and raise one of its own."""

    def __init__(self, problem: "Problem") -> None:
        self.problem = problem
        self.error: ParhdgError | None = None

    def mult(self, _: Any, x: PETSc.Vec, y: PETSc.Vec) -> None:
        y.array[:] = x.array_r
        try:
            if self.error is None:
                y.array[:] = self.problem.apply(x.array_r[:, None])[:, 0]
        except ParhdgError as error:
            self.error = error


def search(
    problem: "Problem", count: int, start: Floats, tolerance: float
) -> tuple[Floats, Floats]:
    """Collective. `count` or more eigenvalues, largest first, and vectors that span theirs."""
    shell, sizes = _Shell(problem), (problem.size, PETSc.DETERMINE)
    with Session() as session:
        matrix = session.keep(PETSc.Mat().createPython((sizes, sizes), shell, comm=problem.comm))
        matrix.setUp()
        vector = session.keep(matrix.createVecRight())
        vector.array[:] = start
        solver = session.keep(SLEPc.EPS().create(problem.comm))
        solver.setOperators(matrix)
        kinds = SLEPc.EPS.ProblemType
        solver.setProblemType(kinds.HEP if problem.symmetric else kinds.NHEP)
        solver.setWhichEigenpairs(SLEPc.EPS.Which.LARGEST_REAL)
        solver.setDimensions(count, room(count, problem.symmetric))
        solver.setTolerances(tolerance, RESTARTS)
        solver.setInitialSpace(vector)
        solver.solve()
        if shell.error:
            raise shell.error
        found = solver.getConverged()
        if found < count:
            raise unconverged()
        values = np.array([solver.getEigenvalue(i).real for i in range(found)])
        vectors = [session.keep(each) for each in solver.getInvariantSubspace()]
        return values, np.stack([each.array_r for each in vectors], axis=1)
