"""Exactly preallocated AIJ matrices, summed from cell matrices."""

import numpy as np
from petsc4py import PETSc
from scipy.sparse import csr_matrix

from .. import parallel
from ..arrays import Floats, Ints
from ..errors import InputError
from .session import Session
from .space import Space
from .sparsity import row_lengths
from .system import prepared

Sizes = tuple[int, int]  # on this rank, and on all


def allocate(
    session: Session,
    comm: parallel.Comm,
    shape: tuple[Sizes, Sizes],
    lengths: Ints,
    blocks: tuple[int, int] = (1, 1),
) -> PETSc.Mat:
    """A matrix with room for `lengths` entries, as `row_lengths` gives them, and no more."""
    need = max(shape[0][1], shape[1][1], parallel.largest(comm, int(lengths.sum(axis=1).max())))
    if need > np.iinfo(PETSc.IntType).max:
        raise InputError(
            f"The system needs indices up to {need:,}, which overflow this PETSc's. Use a PETSc "
            "configured --with-64-bit-indices (on Debian, python3-petsc4py-64-real)."
        )
    matrix = _create(session, comm, shape, blocks)
    matrix.setPreallocationNNZ(tuple(indices(lengths)) if lengths.size else (0, 0))
    matrix.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, True)
    return matrix


def from_rows(
    session: Session, comm: PETSc.Comm, shape: tuple[Sizes, Sizes], blocks: Sizes, rows: csr_matrix
) -> PETSc.Mat:
    """A matrix from each rank's own rows."""
    matrix = _create(session, comm, shape, blocks)
    matrix.setPreallocationCSR((indices(rows.indptr), indices(rows.indices), rows.data))
    return matrix


def _create(session: Session, comm: parallel.Comm, shape: tuple[Sizes, Sizes], blocks: Sizes) -> PETSc.Mat:
    matrix = session.keep(PETSc.Mat().create(comm))
    matrix.setSizes(shape, blocks)
    matrix.setType(PETSc.Mat.Type.AIJ)
    return matrix


def indices(numbers: Ints) -> Ints:
    return np.ascontiguousarray(numbers, PETSc.IntType)


class Assembly:
    """The matrix of a form on two spaces, in their units."""

    def __init__(
        self,
        session: Session,
        rows: Space,
        columns: Space,
        sign: int = 1,
        like: "Assembly | None" = None,
    ) -> None:
        """`sign` is that of the diagonal. `like` is an assembly on the same spaces, if there is one."""
        self.rows, self.columns, self.sign = rows, columns, sign
        self.lengths: Ints = like.lengths if like else row_lengths(rows, columns)
        shape, blocks = (rows.sizes, columns.sizes), (rows.block, columns.block)
        self.matrix = allocate(session, rows.comm, shape, self.lengths, blocks)

    def add(self, batch: int, block: Floats) -> None:
        """Add (cells, rows, columns)."""
        if block.size:
            rows, columns = (indices(s.node[s.batches[batch]]) for s in (self.rows, self.columns))
            values = prepared(block, self.rows, self.columns, batch, self.sign).reshape(
                len(block), -1
            )
            self.matrix.setValuesBlockedRCV(rows, columns, values, addv=PETSc.InsertMode.ADD_VALUES)
