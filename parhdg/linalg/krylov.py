"""What the iterative solvers share: a matrix in blocks, and a solve that converges or raises."""

import time
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from petsc4py import PETSc

from .. import progress
from ..arrays import Floats
from ..errors import SolverError
from .assembly import RowAssembly
from .coarse import Coarse
from .multigrid import Cycle
from .session import Session
from .space import Space
from .system import Blocks, System, prepared

_REASONS = {
    number: name.lower().replace("_", " ")
    for name, number in vars(PETSc.KSP.ConvergedReason).items()
    if name.startswith("DIVERGED")
}
_REPORT_SECONDS = 10


class Krylov(System):
    """One MPIAIJ matrix for each pair of spaces i <= j, and a cycle for some of the spaces."""

    def __init__(
        self,
        session: Session,
        spaces: Sequence[Space],
        name: str,
        signs: Sequence[int],
        coarse: Mapping[int, Coarse],
        tolerance: float,
    ) -> None:
        """`signs` are those of the diagonal blocks."""
        super().__init__(spaces, name)
        self.session, self.signs, self.tolerance = session, signs, tolerance
        self.blocks = {
            (i, j): RowAssembly(session, rows, columns)
            for i, rows in enumerate(spaces)
            for j, columns in enumerate(spaces)
            if i <= j
        }
        self.cycles = {
            i: Cycle(session, space, self.blocks[i, i].pattern, signs[i])
            for i, space in coarse.items()
        }
        self._transposes: dict[tuple[int, int], PETSc.Mat] = {}

    def add(self, batch: int, blocks: Blocks, shifts: Callable[[], Blocks] = dict) -> None:
        ready = {pair: self._prepared(batch, *pair, block) for pair, block in blocks.items()}
        for pair, assembly in self.blocks.items():
            assembly.add(batch, ready[pair])
        for pair, block in shifts().items():
            ready[pair] += self._prepared(batch, *pair, block)
        self._add_to_preconditioner(batch, ready)

    def _prepared(self, batch: int, i: int, j: int, block: Floats) -> Floats:
        return prepared(block, self.spaces[i], self.spaces[j], batch, self.signs[i])

    def _add_to_preconditioner(self, batch: int, shifted: Blocks) -> None:
        for i, cycle in self.cycles.items():
            cycle.add(batch, shifted[i, i])

    def block(self, i: int, j: int) -> PETSc.Mat:
        if i <= j:
            return self.blocks[i, j].matrix
        if (i, j) not in self._transposes:
            self._transposes[i, j] = self.session.keep(
                PETSc.Mat().createTranspose(self.block(j, i))
            )
        return self._transposes[i, j]

    def nest(self, fields: Sequence[int]) -> PETSc.Mat:
        """These spaces' blocks as one matrix, with no copy."""
        rows = [[self.block(i, j) for j in fields] for i in fields]
        if len(fields) == 1:
            return rows[0][0]
        return self.session.keep(PETSc.Mat().createNest(rows, comm=self.comm))

    def outer(self, prefix: str, options: Mapping[str, Any]) -> PETSc.KSP:
        """A solver that stops when the preconditioned residual has fallen by the tolerance."""
        stopping = {"ksp_rtol": self.tolerance, "ksp_atol": 0, "ksp_max_it": 500}
        ksp = self.session.krylov(self.comm, prefix, {**stopping, **options})
        ksp.setMonitor(_Reporter(self.name))
        return ksp

    @abstractmethod
    def _solver(self) -> PETSc.KSP:
        """The solver for `self.matrix`, with its preconditioner."""

    def _set_up(self) -> None:
        for assembly in self.blocks.values():
            assembly.matrix.assemble()
        for cycle in self.cycles.values():
            cycle.assemble()
        self.matrix = self.nest(range(len(self.spaces)))
        self._norm = max(a.matrix.norm(PETSc.NormType.INFINITY) for a in self.blocks.values())
        self.ksp = self._solver()
        sizes = self.matrix.getSizes()[0]
        self._load, self._solution, self._residual = (
            self.session.keep(PETSc.Vec().createMPI(sizes, comm=self.comm)) for _ in range(3)
        )

    def _solve(self, load: Floats) -> Floats:
        self._load.array[:] = load
        self.ksp.solve(self._load, self._solution)
        self._require_convergence(self.ksp)
        self.matrix.mult(self._solution, self._residual)
        self._residual.axpy(-1, self._load)
        error = self._residual.norm() / (self._load.norm() + self._norm * self._solution.norm())
        if not error <= max(100 * self.ksp.getTolerances()[0], 1e-13):
            raise SolverError(
                f"The {self.name} solve did not converge: its backward error is {error:.1e}."
            )
        return self._solution.array.copy()

    def _require_convergence(self, ksp: PETSc.KSP) -> None:
        count, reason = ksp.getIterationNumber(), ksp.getConvergedReason()
        self.iterations = max(self.iterations, count)
        if reason <= 0:
            raise SolverError(
                f"The {self.name} solve did not converge in {count} iterations "
                f"({_REASONS.get(reason, reason)})."
            )


class _Reporter:
    def __init__(self, name: str) -> None:
        self.name, self.first, self.last = name, 1.0, 0.0

    def __call__(self, ksp: PETSc.KSP, iteration: int, residual: float) -> None:
        now = time.monotonic()
        if iteration == 0:
            self.first, self.last = residual, now
        elif now - self.last > _REPORT_SECONDS:
            self.last = now
            progress.report(
                f"Iteration {iteration}, {self.name} residual {residual / self.first:.0e}"
            )
