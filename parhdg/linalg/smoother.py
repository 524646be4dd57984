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
from ..hdg.condense import condense_definite
from .assembly import Assembly, indices
from .session import Session
from .space import Space
from .sparsity import Pattern

_ARNOLDI_STEPS = 8
_MARGIN = 1.07  # over the estimate of the largest eigenvalue


class Smoother(Assembly):
    """Its matrix is the sum of the blocks in `values` and of `matrix`, which is nearly empty."""

    def __init__(self, session: Session, space: Space, pattern: Pattern, sign: int) -> None:
        """`sign` is that of the diagonal."""
        super().__init__(space, space, pattern)
        self.session, self.sign, size = session, sign, space.block
        self.values = np.zeros((pattern.near.nnz + 1, size, size), np.float32)
        lengths = pattern.row_lengths()
        if kernel.library:
            lengths *= lengths[1] > 0
        room = tuple(indices(lengths)) if space.nodes else (0, 0)
        self.matrix = session.keep(
            PETSc.Mat().createAIJ((space.sizes,) * 2, size, room, comm=space.comm)
        )
        self.matrix.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, False)
        self._uses_matrix = space.comm.size > 1 or not kernel.library

    def assemble(self) -> None:
        self.matrix.assemble()
        self._in, self._out = map(self.session.keep, self.matrix.createVecs())
        self._work, self._zero = np.zeros((2, self.rows.sizes[0]))

        (starts, columns), size = self.pattern.owned, self.rows.block
        own = columns == np.repeat(np.arange(self.rows.nodes), np.diff(starts))
        blocks = self.values[np.flatnonzero(own)].astype(float)
        if self._uses_matrix:
            rest = csr_matrix(self.matrix.getValuesCSR()[::-1], shape=self.rows.sizes).tocoo()
            node, row = np.divmod(rest.row, size)
            on = rest.col // size == self.rows.start + node
            blocks[node[on], rest.col[on] % size, row[on]] += rest.data[on]
        self._inverse = np.zeros((len(blocks) + 1, size, size), np.float32)
        np.einsum("cii->ci", blocks)[:] *= 1 + 1e-6  # rounding must not make a block indefinite
        self._inverse[:-1] = self.sign * condense_definite(self.sign * blocks, size)[1].inverse

    def _sweep(self, damping: float, b: Floats, x: Floats, y: Floats) -> None:
        """y = x + damping × inverse (b − A x), or with no damping y = b − A x."""
        if self._uses_matrix:
            np.negative(x, out=self._in.array)
            self._out.array[:] = b
            self.matrix.multAdd(self._in, self._out, self._out)
            b = self._out.array_r
        if kernel.library:
            kernel.sweep(self.pattern.owned, self.values, self._inverse, damping, b, x, y)
        elif damping:
            y[:] = x + damping * (b.reshape(-1, 1, self.rows.block) @ self._inverse[:-1]).ravel()
        else:
            y[:] = b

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
