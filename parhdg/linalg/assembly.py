"""Exactly preallocated matrices, summed from cell matrices."""

import mmap

import numpy as np
from petsc4py import PETSc

from .. import kernel, parallel
from ..arrays import Floats, Ints
from ..errors import InputError
from .session import Session
from .space import Space
from .sparsity import Pattern

LARGEST_INDEX = int(np.iinfo(PETSc.IntType).max)


def indices(numbers: Ints) -> Ints:
    return np.ascontiguousarray(numbers, PETSc.IntType)


def sums(shape: int | tuple[int, ...], kind: type = float) -> Floats:
    """Zeros to add to. A fresh page that is read before it is written would fault twice."""
    zeros: Floats = np.zeros(shape, kind)
    zeros.reshape(-1)[:: mmap.PAGESIZE // zeros.itemsize] = 0
    return zeros


def refuse_overflow(comm: parallel.Comm, rows: int, lengths: Ints) -> None:
    """Collective. Row numbers must fit PETSc's integers, and so must each rank's entry count."""
    need = max(rows, parallel.largest(comm, int(lengths.sum(axis=1).max())))
    if need > LARGEST_INDEX:
        raise InputError(
            f"The system needs indices up to {need:,}, which overflow this PETSc's. Use a PETSc "
            "configured --with-64-bit-indices (on Debian, python3-petsc4py-64-real, and for "
            "modes python3-slepc4py-64-real)."
        )


class Assembly:
    """A matrix on two spaces, to which `prepared` cell matrices are added.

    The kernel adds a cell whose nodes all belong to this rank straight to `values`. PETSc adds the
    others to `matrix`, and all of them where there is no kernel.
    """

    matrix: PETSc.Mat
    values: Floats

    def __init__(self, rows: Space, columns: Space, pattern: Pattern) -> None:
        self.rows, self.columns, self.pattern = rows, columns, pattern

    def add(self, batch: int, block: Floats) -> None:
        """Add (cells, rows, columns)."""
        if not block.size:
            return
        slots = self.rows.batches[batch], self.columns.batches[batch]
        cells: Ints | slice = slice(None)
        if kernel.library:
            rows, columns = self.rows.owned[slots[0]], self.columns.owned[slots[1]]
            cells = np.concatenate([np.flatnonzero(n < -1) // n.shape[1] for n in (rows, columns)])
            cells = np.unique(cells) if len(cells) else cells
            rows[cells] = -1
            kernel.scatter(rows, columns, block, self.pattern.owned, self.values)
        if len(left := block[cells]):
            nodes = (
                indices(self.rows.node[slots[0][cells]]),
                indices(self.columns.node[slots[1][cells]]),
            )
            self.matrix.setValuesBlockedRCV(*nodes, left.reshape(len(left), -1), addv=True)


class RowAssembly(Assembly):
    """One AIJ matrix, of which `values` are the entries in this rank's own columns."""

    def __init__(self, session: Session, rows: Space, columns: Space) -> None:
        pattern = Pattern(rows, columns)
        super().__init__(rows, columns, pattern)
        refuse_overflow(rows.comm, max(rows.sizes[1], columns.sizes[1]), pattern.row_lengths())
        near, far = (
            pattern.compressed(part, PETSc.IntType) for part in (pattern.near, pattern.far)
        )
        self.values = sums(len(near[1]))
        split = (*near, self.values), (*far, np.zeros(len(far[1])))
        shape, arrays = (rows.sizes, columns.sizes), split if rows.comm.size > 1 else split[0]
        self.far: PETSc.Mat | None = None  # the other columns alone, sharing their values
        if rows.comm.size > 1:
            empty = np.zeros_like(near[0]), near[1][:0], np.zeros(0)
            alone = empty, (far[0].copy(), far[1].copy(), split[1][2])
            self.far = session.keep(PETSc.Mat().createAIJWithArrays(shape, alone, comm=rows.comm))
        with Session() as options:
            # AIJ multiplies up to five like rows at once, and is fastest if they divide a node.
            together = max(size for size in range(1, 6) if rows.block % size == 0)
            options.defaults("", {"mat_inode_limit": together} if together > 2 else {})
            self.matrix = session.keep(
                PETSc.Mat().createAIJWithArrays(shape, arrays, comm=rows.comm)
            )
        self.matrix.setBlockSizes(rows.block, columns.block)
        self.matrix.setOption(PETSc.Mat.Option.NEW_NONZERO_LOCATION_ERR, True)
