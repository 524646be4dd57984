"""What every solver of a trace system offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from .. import parallel
from ..arrays import Floats
from ..errors import SolverError
from ..hdg.condense import Condensed
from .space import Space

Blocks = dict[tuple[int, int], Floats]  # cell matrices of the spaces i <= j, (cells, rows, columns)


class System(ABC):
    """A symmetric system on one or more spaces: add each batch's blocks, then solve."""

    def __init__(self, spaces: Sequence[Space], name: str) -> None:
        self.spaces, self.name, self.comm = spaces, name, spaces[0].comm
        self.iterations = 0  # the most that one load case has needed
        self._ready = False

    @abstractmethod
    def add(self, batch: int, blocks: Blocks, shifts: Callable[[], Blocks] = dict) -> None:
        """Add a batch's cell matrices. `shifts` gives what a preconditioner should add to them."""

    @abstractmethod
    def _set_up(self) -> None:
        """Finish the matrix, and factor it or build its preconditioner."""

    @abstractmethod
    def _solve(self, load: Floats) -> Floats:
        """This rank's rows of the solution for one load of size 1, all in the spaces' units."""

    def solve_condensed(
        self, condensed: Sequence[Condensed], values: Sequence[Sequence[Floats]], cases: int
    ) -> None:
        """In place, for each batch and space: from loads on all of the cells' unknowns to those."""
        traces: list[list[Floats]] = [[] for _ in self.spaces]
        for cells, fields in zip(condensed, values, strict=True):
            cells.reduce(fields)
            for parts, field, own in zip(traces, fields, cells.fields.own, strict=True):
                parts.append(field[:, own:])
        for parts, solved in zip(traces, self.solve(traces, cases), strict=True):
            for part, found in zip(parts, solved, strict=True):
                part[...] = found
        for cells, fields in zip(condensed, values, strict=True):
            cells.recover(fields)

    def solve(self, loads: Sequence[Sequence[Floats]], cases: int) -> list[list[Floats]]:
        """For each space and batch, the traces (cells, traces, cases) from loads of that shape."""
        spaces = self.spaces
        load = np.concatenate(
            [s.unit * s.sum(f, cases) for s, f in zip(spaces, loads, strict=True)]
        )
        solution = np.zeros_like(load)
        if not self._ready and any(space.unknowns for space in spaces):
            self._set_up()
            self._ready = True
        for case in range(cases):
            size = abs(load[:, case]).max(initial=0)
            size = parallel.largest(self.comm, np.inf if np.isnan(size) else size)
            if not np.isfinite(size):
                raise SolverError(f"The {self.name} system's load is not finite. Check the units.")
            if size:
                solution[:, case] = size * self._solve(load[:, case] / size)
        parts = np.split(solution, np.cumsum([s.sizes[0] for s in spaces[:-1]], dtype=int))
        return [space.spread(space.unit * part) for space, part in zip(spaces, parts, strict=True)]


def prepared(block: Floats, rows: Space, columns: Space, batch: int, sign: int = 1) -> Floats:
    """Cell matrices in their spaces' units, with `sign` alone in the rows of idle unknowns."""
    block = rows.unit * columns.unit * block
    if batch in rows.idle:
        block[rows.idle[batch]] = 0
    if batch in columns.idle:
        block.swapaxes(1, 2)[columns.idle[batch]] = 0
        if rows is columns:
            np.einsum("cii->ci", block)[rows.idle[batch]] = sign
    return block


def whole(blocks: Blocks, spaces: Sequence[Space], batch: int) -> Floats:
    """The `prepared` cell matrices of all the spaces together."""
    upper = {(i, j): prepared(b, spaces[i], spaces[j], batch) for (i, j), b in blocks.items()}
    order = range(len(spaces))
    return np.block(
        [[upper[i, j] if i <= j else upper[j, i].swapaxes(1, 2) for j in order] for i in order]
    )
