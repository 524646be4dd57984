"""A Chebyshev polynomial in a definite matrix, times the inverse of its nodes' diagonal blocks.

It needs fewer outer iterations than SOR, and is the same on any number of ranks. Its time goes in
reading the matrix, so it keeps its own copy in single precision.
"""

from types import SimpleNamespace

import numpy as np
from petsc4py import PETSc
from scipy.sparse import csr_matrix

from .. import kernel, parallel
from ..arrays import Floats
from ..hdg.condense import inverse
from .assembly import Assembly, indices, sums
from .session import Session
from .space import Space
from .sparsity import Pattern

_ARNOLDI_STEPS = 8
_MARGIN = 1.07  # over the estimate of the largest eigenvalue


class Smoother(Assembly):
    """Its matrix is the sum of the blocks in `values` and of a small one, on the seam's nodes."""

    def __init__(self, session: Session, space: Space, pattern: Pattern, sign: int) -> None:
        """`sign` is that of the diagonal."""
        super().__init__(space, space, pattern)
        self.session, self.sign, size = session, sign, space.block
        self.values = sums((pattern.near.nnz + kernel.SPARE, size, size), np.float32)
        self._nodes = pattern.seam if kernel.library else np.arange(space.nodes)
        self._rows = (size * self._nodes[:, None] + np.arange(size)).ravel()
        lengths = np.zeros((2, space.sizes[0]), int)
        lengths[:, self._rows] = pattern.row_lengths()[:, self._rows]
        room = tuple(indices(lengths)) if space.nodes else (0, 0)
        self.matrix = session.keep(
            PETSc.Mat().createAIJ((space.sizes,) * 2, size, room, comm=space.comm)
        )

    def assemble(self) -> None:
        space, size, keep = self.rows, self.rows.block, self.session.keep
        self.matrix.assemble()
        rows = keep(PETSc.IS().createBlock(size, indices(space.start + self._nodes), space.comm))
        self._seam = keep(self.matrix.createSubMatrix(rows, rows))
        self.matrix.destroy()
        self._in, self._out = map(keep, self._seam.createVecs())
        self._work, self._zero = np.zeros((2, space.sizes[0]))

        starts, columns = self.pattern.owned
        own = columns == np.repeat(np.arange(space.nodes), np.diff(starts))
        blocks = self.values[np.flatnonzero(own)].astype(float)
        rest = csr_matrix(self._seam.getValuesCSR()[::-1], shape=self._in.sizes).tocoo()
        node, row = np.divmod(rest.row, size)
        on = rest.col // size == self._in.owner_range[0] // size + node
        blocks[self._nodes[node[on]], rest.col[on] % size, row[on]] += rest.data[on]
        self._inverse = np.zeros((len(blocks) + kernel.SPARE, size, size), np.float32)
        np.einsum("cii->ci", blocks)[:] *= 1 + 1e-6  # rounding must not make a block indefinite
        self._inverse[: len(blocks)] = self.sign * inverse(self.sign * blocks)
        self._seam_inverse = self._inverse[self._nodes].astype(float)

    def _sweep(self, damping: float, b: Floats, x: Floats, y: Floats) -> None:
        """y = x + damping × inverse (b − A x), or with no damping y = b − A x."""
        if kernel.library:
            kernel.sweep(self.pattern.owned, self.values, self._inverse, damping, b, x, y)
            if self.rows.comm.size == 1:  # there is no seam
                return
        self._in.array[:] = x[self._rows]
        self._seam.mult(self._in, self._out)
        rest = -self._out.array_r
        if not kernel.library:
            y[:] = x if damping else 0
            rest += b
        if damping:
            rest = damping * (rest.reshape(-1, 1, self.rows.block) @ self._seam_inverse).ravel()
        y[self._rows] += rest

    def _largest_eigenvalue(self) -> float:
        """That of inverse × A, by Arnoldi's iteration."""
        comm, steps = self.rows.comm, _ARNOLDI_STEPS
        basis, H = np.zeros((steps + 1, len(self._work))), np.zeros((steps + 1, steps + 1))
        basis[0] = np.random.default_rng(comm.rank).uniform(-1, 1, len(self._work))
        for j, vector in enumerate(basis):
            if j:
                self._sweep(-1, self._zero, basis[j - 1], vector)  # (1 + inverse × A) x
                H[:j, j] = parallel.total(comm, basis[:j] @ vector)
                vector -= H[:j, j] @ basis[:j]
            H[j, j] = np.sqrt(parallel.total(comm, vector @ vector))
            if H[j, j] < 1e-6:
                break
            vector /= H[j, j]
        return np.linalg.eigvals(H[:j, 1 : j + 1]).real.max() - 1

    def attach(self, ksp: PETSc.KSP, steps: int, lowest: float) -> None:
        """Make `ksp` damp the spectrum down to `lowest` of its top, in so many `steps`."""
        top = self._largest_eigenvalue()
        place = (1 + np.cos(np.pi * (np.arange(steps) + 0.5) / steps)) / 2
        self._dampings = 1 / (top * (lowest + (_MARGIN - lowest) * place))
        shell = self.session.keep(
            PETSc.Mat().createPython(
                (self.rows.sizes,) * 2, SimpleNamespace(mult=self.mult), comm=ksp.comm
            )
        )
        shell.setUp()
        ksp.setOperators(shell)
        ksp.setType(PETSc.KSP.Type.PYTHON)
        ksp.setNormType(PETSc.KSP.NormType.PRECONDITIONED)  # a shell must name one, and takes none
        ksp.setPythonContext(SimpleNamespace(solve=self.solve))
        self.session.keep(ksp.getPC()).setType(PETSc.PC.Type.NONE)

    def mult(self, shell: PETSc.Mat, x: PETSc.Vec, y: PETSc.Vec) -> None:
        """PETSc calls this for the product."""
        self._sweep(0, self._zero, x.array_r, y.array)
        y.scale(-1)

    def solve(self, ksp: PETSc.KSP, b: PETSc.Vec, x: PETSc.Vec) -> None:
        """PETSc calls this to smooth x."""
        old, new = x.array, self._work
        for damping in self._dampings:
            self._sweep(damping, b.array_r, old, new)
            old, new = new, old
        if old is self._work:
            new[:] = old
        ksp.setConvergedReason(PETSc.KSP.ConvergedReason.CONVERGED_ITS)
