"""The product with a symmetric matrix in blocks, by the kernel.

It reads the AIJ matrices' own values, but no column number for each, and a block only once for
itself and its transpose.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from petsc4py import PETSc

from .. import kernel
from .assembly import RowAssembly
from .session import Session
from .space import Space


def product(
    session: Session, spaces: Sequence[Space], blocks: Mapping[tuple[int, int], RowAssembly]
) -> PETSc.Mat:
    """A matrix that can only multiply, from its assembled blocks i <= j."""
    sizes = tuple(np.sum([space.sizes for space in spaces], axis=0).tolist())
    context = _Product(session, spaces, blocks)
    shell = session.keep(PETSc.Mat().createPython((sizes, sizes), context, comm=spaces[0].comm))
    shell.setUp()
    return shell


class _Product:
    def __init__(
        self,
        session: Session,
        spaces: Sequence[Space],
        blocks: Mapping[tuple[int, int], RowAssembly],
    ) -> None:
        self.blocks, ends = blocks, np.cumsum([space.sizes[0] for space in spaces])
        self.whole = np.zeros((2, ends[-1]))
        self.x, self.y = (np.split(values, ends[:-1]) for values in self.whole)
        self.xs, self.ys = (
            [
                session.keep(PETSc.Vec().createWithArray(part, space.sizes, comm=space.comm))
                for part, space in zip(parts, spaces, strict=True)
            ]
            for parts in (self.x, self.y)
        )

    def mult(self, shell: PETSc.Mat, x: PETSc.Vec, y: PETSc.Vec) -> None:
        """PETSc calls this."""
        self.whole[0], self.whole[1] = x.array_r, 0
        for (i, j), block in self.blocks.items():
            pattern, back = block.pattern, (self.x[i], self.y[j]) if i < j else None
            kernel.product(pattern.owned, pattern.block, block.values, (self.x[j], self.y[i]), back)
            if block.far is not None:
                block.far.multAdd(self.xs[j], self.ys[i], self.ys[i])
                if back:
                    block.far.multTransposeAdd(self.xs[i], self.ys[j], self.ys[j])
        y.array[:] = self.whole[1]

    multTranspose = mult
