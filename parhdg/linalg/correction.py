"""The Galerkin projection of a system in blocks onto a small space, and its direct solution."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from petsc4py import PETSc
from scipy.sparse import csr_matrix, vstack
from scipy.sparse.linalg import splu

from .. import parallel
from ..arrays import Floats
from . import stack
from .assembly import indices
from .mumps import Factors
from .session import Session

Pair = tuple[int, int]


class Correction:
    """Each call is collective."""

    def __init__(self, session: Session, comm: parallel.Comm, bases: Sequence[csr_matrix]) -> None:
        """`bases` are this rank's rows of each field's interpolation, from its own columns."""
        self.session, self.comm = session, comm
        used = [
            np.flatnonzero(parallel.total(comm, abs(basis).sum(axis=0).A1) > 0) for basis in bases
        ]
        self.starts = np.cumsum([0, *map(len, used)])
        self.size = int(self.starts[-1])
        self._own = np.arange(self.size)[
            self.size * comm.rank // comm.size : self.size * (comm.rank + 1) // comm.size
        ]
        self._columns = []
        for basis, columns, start in zip(bases, used, self.starts, strict=False):
            entries = np.ones(len(columns)), (columns, start + np.arange(len(columns)))
            self._columns.append(csr_matrix(entries, (basis.shape[1], self.size)))
        self._bases = [basis @ own for basis, own in zip(bases, self._columns, strict=True)]
        self._interpolation = session.keep(self._distributed(vstack(self._bases, "csr")))
        self._values = session.keep(self._interpolation.createVecRight())

    def _distributed(self, rows: csr_matrix) -> PETSc.Mat:
        rows.sort_indices()
        shape = (rows.shape[0], None), (len(self._own), self.size)
        entries = indices(rows.indptr), indices(rows.indices), rows.data
        return PETSc.Mat().createAIJ(shape, csr=entries, comm=self.comm)

    def _rows(self, matrix: PETSc.Mat) -> csr_matrix:
        return csr_matrix(matrix.getValuesCSR()[::-1], (len(self._own), self.size))

    def projected(self, blocks: Mapping[Pair, PETSc.Mat]) -> dict[Pair, csr_matrix]:
        """This rank's rows of each Pᵢᵀ block Pⱼ. It is called once."""
        found = {}
        with Session() as scratch:
            bases = [scratch.keep(self._distributed(basis)) for basis in self._bases]
            self._bases.clear()
            for (i, j), block in blocks.items():
                with Session() as products:
                    right = products.keep(block.matMult(bases[j]))
                    found[i, j] = self._rows(products.keep(bases[i].transposeMatMult(right)))
        return found

    def summed(self, field: int, share: csr_matrix) -> csr_matrix:
        """This rank's rows of the sum of all ranks' matrices on one field's own columns."""
        share = (self._columns[field].T @ share @ self._columns[field]).tocsr()
        starts = self.size * np.arange(self.comm.size + 1) // self.comm.size
        parts = {rank: share[starts[rank] : starts[rank + 1]] for rank in range(self.comm.size)}
        received = parallel.exchange(self.comm, {r: rows for r, rows in parts.items() if rows.nnz})
        return sum(received.values(), csr_matrix((len(self._own), self.size)))

    def factor(self, blocks: Mapping[Pair, csr_matrix]) -> None:
        """`blocks` are this rank's rows of those with i <= j."""
        parts = []
        for (i, j), rows in blocks.items():
            # Hats can be linearly dependent. What this lets through, the interpolation drops.
            entries = rows.tocoo()
            twins = self._own[entries.row] - self.starts[i] == entries.col - self.starts[j]
            entries.data = entries.data * np.where(twins, 1 + 1e-10, 1) * (0.5 if i == j else 1)
            parts.append(entries.tocsr())
        with Session() as scratch:
            half = scratch.keep(self._distributed(sum(parts[1:], parts[0])))
            rows = self._rows(half) + self._rows(scratch.keep(half.transpose(PETSc.Mat())))
        found = stack.petsc()
        self._solve = self._by_mumps(rows) if found and found.mumps else self._by_scipy(rows)

    def _by_mumps(self, rows: csr_matrix) -> Callable[[Floats], Floats]:
        # PETSc hands MUMPS nothing of a row whose diagonal is not stored.
        entries, every = rows.tocoo(), np.arange(len(self._own))
        places = np.append(entries.row, every), np.append(entries.col, self._own)
        rows = csr_matrix((np.append(entries.data, 0.0 * every), places), rows.shape)
        near = np.diff(rows[:, self._own].indptr)
        lengths = np.stack([near, np.diff(rows.indptr) - near])
        factors = Factors(self.session, self.comm, self.size, lengths)
        factors.matrix.setValuesCSR(indices(rows.indptr), indices(rows.indices), rows.data)
        factors.factor("coarse coupled")
        return factors.substitute

    def _by_scipy(self, rows: csr_matrix) -> Callable[[Floats], Floats]:
        factors = splu(vstack(self.comm.allgather(rows), "csc"))
        return lambda load: factors.solve(np.concatenate(self.comm.allgather(load)))[self._own]

    def add(self, residual: PETSc.Vec, x: PETSc.Vec) -> None:
        """Add the correction for this residual to x."""
        self._interpolation.multTranspose(residual, self._values)
        self._values.array[:] = self._solve(self._values.array_r[:, None])[:, 0]
        self._interpolation.multAdd(self._values, x, x)
