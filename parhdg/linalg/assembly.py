"""Exactly preallocated matrices, summed from cell matrices."""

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


def refuse_overflow(comm: parallel.Comm, rows: int, lengths: Ints) -> None:
    """Collective. Row numbers must fit PETSc's integers, and so must each rank's entry count."""
    need = max(rows, parallel.largest(comm, int(lengths.sum(axis=1).max())))
    if need > LARGEST_INDEX:
        raise InputError(
            f"The system needs indices up to {need:,}, which overflow this PETSc's. Use a PETSc "
            "configured --with-64-bit-indices (on Debian, python3-petsc4py-64-real)."
        )


class Assembly:
    """A matrix on two spaces, to which `prepared` cell matrices are added."""

    matrix: PETSc.Mat

    def __init__(self, rows: Space, columns: Space) -> None:
        self.rows, self.columns = rows, columns

    def add(self, batch: int, block: Floats, cells: Ints | slice = slice(None)) -> None:
        """Add (cells, rows, columns), or only some `cells` of it."""
        values = block[cells]
        if values.size:
            rows, columns = (
                indices(s.node[s.batches[batch][cells]]) for s in (self.rows, self.columns)
            )
            values = values.reshape(len(values), -1)
            self.matrix.setValuesBlockedRCV(rows, columns, values, addv=PETSc.InsertMode.ADD_VALUES)


class BlockAssembly(Assembly):
    """BAIJ storage, on one space."""

    def __init__(self, session: Session, space: Space, pattern: Pattern) -> None:
        super().__init__(space, space)
        lengths = tuple(indices(pattern.lengths())) if space.nodes else (0, 0)
        shape = space.sizes, space.sizes
        self.matrix = session.keep(
            PETSc.Mat().createBAIJ(shape, space.block, lengths, comm=space.comm)
        )


class RowAssembly(Assembly):
    """AIJ storage, in arrays that NumPy owns, so that the kernel can add to them directly."""

    def __init__(self, session: Session, rows: Space, columns: Space) -> None:
        super().__init__(rows, columns)
        self.pattern = pattern = Pattern(rows, columns)
        refuse_overflow(rows.comm, max(rows.sizes[1], columns.sizes[1]), pattern.row_lengths())
        near, far = (
            pattern.compressed(part, PETSc.IntType) for part in (pattern.near, pattern.far)
        )
        self._values = np.zeros(len(near[1]))
        self._near = pattern.near.indptr.astype(np.int64), pattern.near.indices.astype(np.int64)
        arrays = (*near, self._values), (*far, np.zeros(len(far[1])))
        with Session() as options:
            # AIJ multiplies up to five like rows at once, and is fastest if they divide a node.
            together = max(size for size in range(1, 6) if rows.block % size == 0)
            options.defaults("", {"mat_inode_limit": together} if together > 2 else {})
            self.matrix = session.keep(
                PETSc.Mat().createAIJWithArrays(
                    (rows.sizes, columns.sizes),
                    arrays if rows.comm.size > 1 else arrays[0],
                    comm=rows.comm,
                )
            )
        self.matrix.setBlockSizes(rows.block, columns.block)
        self.matrix.setOption(PETSc.Mat.Option.NEW_NONZERO_LOCATION_ERR, True)

    def add(self, batch: int, block: Floats, cells: Ints | slice = slice(None)) -> None:
        """PETSc takes the cells that touch another rank's nodes, and all if there is no kernel."""
        if kernel.library and block.size:
            rows, columns = (s.owned[s.batches[batch]] for s in (self.rows, self.columns))
            cells = np.zeros(0, int)
            if min(rows.min(), columns.min()) < -1:
                cells = np.flatnonzero((rows < -1).any(axis=1) | (columns < -1).any(axis=1))
                rows[cells] = -1
            kernel.scatter(rows, columns, block, self._near, self._values)
        super().add(batch, block, cells)
