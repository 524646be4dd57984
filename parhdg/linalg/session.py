"""The lifetime of PETSc objects and of the default options that go with them."""

from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any, TypeVar

import numpy as np
from petsc4py import PETSc

from ..arrays import Floats
from ..errors import InputError
from .space import Space
from .sparsity import row_lengths

Handle = TypeVar("Handle")


class Session(ExitStack):
    """Destroys what it keeps when it closes, in one order on all ranks, as PETSc requires."""

    def keep(self, handle: Handle) -> Handle:
        self.callback(handle.destroy)  # type: ignore[attr-defined]
        return handle

    def defaults(self, prefix: str, options: Mapping[str, Any]) -> None:
        """Set, until the session closes, each of these options that the user has not set."""
        database = PETSc.Options()
        for name, value in options.items():
            if not database.hasName(prefix + name):
                database.setValue(prefix + name, value)
                self.callback(database.delValue, prefix + name)

    def krylov(self, comm: Any, prefix: str, options: Mapping[str, Any]) -> PETSc.KSP:
        """An outer solver. The user's options come before `options`, with or without `prefix`."""
        given = PETSc.Options().getAll()
        self.defaults(prefix, {n: v or None for n, v in given.items() if n.startswith("ksp_")})
        self.defaults(prefix, options)
        ksp = self.keep(PETSc.KSP().create(comm))
        ksp.setOptionsPrefix(prefix)
        return ksp

    def matrix(self, rows: Space, columns: Space) -> "Assembly":
        return Assembly(self.keep(_allocate(rows, columns)), rows, columns)


def _allocate(rows: Space, columns: Space) -> PETSc.Mat:
    from ..parallel import largest

    near, far = row_lengths(rows, columns)
    need = max(rows.size, columns.size, largest(rows.comm, int(max(near.sum(), far.sum()))))
    if need > np.iinfo(PETSc.IntType).max:
        raise InputError(
            f"The system needs indices up to {need:,}, which overflow this PETSc's. Use a PETSc "
            "configured --with-64-bit-indices (on Debian, python3-petsc4py-64-real)."
        )
    matrix = PETSc.Mat().createAIJ(
        ((rows.owned, rows.size), (columns.owned, columns.size)),
        nnz=(near.astype(PETSc.IntType), far.astype(PETSc.IntType)) if rows.owned else (0, 0),
        comm=rows.comm,
    )
    matrix.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, True)
    return matrix


class Assembly:
    """An exactly preallocated AIJ matrix, in its spaces' units, summed from cell matrices."""

    def __init__(self, matrix: PETSc.Mat, rows: Space, columns: Space) -> None:
        self.matrix, self.rows, self.columns = matrix, rows, columns

    def add(self, batch: int, blocks: Floats) -> None:
        """Add (cells, rows, columns)."""
        if not blocks.size:
            return
        scale = self.rows.unit * self.columns.unit
        self.matrix.setValuesRCV(
            self.rows.dofs[batch].astype(PETSc.IntType),
            self.columns.dofs[batch].astype(PETSc.IntType),
            (blocks if scale == 1 else scale * blocks).reshape(len(blocks), -1),
            addv=PETSc.InsertMode.ADD_VALUES,
        )

    def finish(self) -> PETSc.Mat:
        self.matrix.assemble()
        return self.matrix
