"""What every solver of a trace system offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement

import numpy as np

from .. import parallel
from ..arrays import Floats
from ..errors import SolverError
from ..hdg.condense import Condensed
from .space import Space

Blocks = dict[tuple[int, int], Floats]  # cell matrices of the spaces i <= j, (cells, rows, columns)
_TOGETHER = 16  # loads in one substitution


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
        """The solution for one load of size 1, on the rows of `_summed`, in the spaces' units."""

    def _solve_many(self, loads: Floats) -> Floats:
        """The same for (rows, loads)."""
        return np.stack([self._solve(np.ascontiguousarray(load)) for load in loads.T], axis=1)

    def _summed(self, loads: Sequence[Sequence[Floats]], cases: int) -> Floats:
        """(rows, cases) those that this rank owns."""
        pairs = zip(self.spaces, loads, strict=True)
        return np.concatenate([space.unit * space.sum(load, cases) for space, load in pairs])

    def _spread(self, solution: Floats) -> list[list[Floats]]:
        parts = np.split(solution, np.cumsum([s.sizes[0] for s in self.spaces[:-1]], dtype=int))
        return [s.spread(s.unit * part) for s, part in zip(self.spaces, parts, strict=True)]

    def solve_condensed(
        self, condensed: Sequence[Condensed], values: Sequence[Sequence[Floats]], cases: int
    ) -> None:
        """In place, for each batch and space: from loads on all of the cells' unknowns to those."""
        traces: list[list[Floats]] = [[] for _ in self.spaces]
        for cells, fields in zip(condensed, values, strict=True):
            cells.reduce(fields)
            for parts, field, own in zip(traces, fields, cells.fields.own, strict=True):
                parts.append(field[:, own:])
        self.solve(traces, cases)
        for cells, fields in zip(condensed, values, strict=True):
            cells.recover(fields)

    def solve(self, traces: Sequence[Sequence[Floats]], cases: int) -> None:
        """In place, for each space and batch: from loads (cells, traces, cases) to the traces."""
        for first in range(0, cases, _TOGETHER):
            columns = slice(first, min(cases, first + _TOGETHER))
            self._solve_group(
                [[part[..., columns] for part in parts] for parts in traces], columns.stop - first
            )

    def _solve_group(self, traces: Sequence[Sequence[Floats]], cases: int) -> None:
        if not self._ready and any(space.unknowns for space in self.spaces):
            self._set_up()
            self._ready = True
        values = self._summed(traces, cases)
        sizes = largest_of_columns(self.comm, values)
        if not np.isfinite(sizes).all():
            raise SolverError(f"The {self.name} system's load is not finite. Check the units.")
        if sizes.all():
            values /= sizes
            values = self._solve_many(values)
            values *= sizes
        elif (some := sizes > 0).any():
            values[:, some] = sizes[some] * self._solve_many(values[:, some] / sizes[some])
        for parts, solved in zip(traces, self._spread(values), strict=True):
            for part, found in zip(parts, solved, strict=True):
                part[...] = found


def largest_of_columns(comm: parallel.Comm, values: Floats) -> Floats:
    """Collective. (columns,) the largest magnitude in each, or NaN."""
    rows = len(values) // 64 * 64  # NumPy reduces long rows much faster than short ones
    long = values[:rows].reshape(rows // 64, 64 * values.shape[1])
    ends = [long.max(axis=0, initial=0), long.min(axis=0, initial=0), values[rows:].ravel()]
    own = abs(np.concatenate(ends)).reshape(-1, values.shape[1]).max(axis=0)
    return np.max(comm.allgather(own), axis=0)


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
    ends = np.cumsum([0, *(space.batches[batch].shape[1] * space.block for space in spaces)])
    matrix = np.zeros((len(spaces[0].batches[batch]), ends[-1], ends[-1]))
    for i, j in combinations_with_replacement(range(len(spaces)), 2):
        part = matrix[:, ends[i] : ends[i + 1], ends[j] : ends[j + 1]]
        if (i, j) in blocks or i == j:
            part[...] = prepared(blocks.get((i, j), part), spaces[i], spaces[j], batch)
        if i < j:
            matrix[:, ends[j] : ends[j + 1], ends[i] : ends[i + 1]] = part.swapaxes(1, 2)
    return matrix
