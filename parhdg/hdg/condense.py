"""Static condensation: each cell's own unknowns are eliminated in favour of its traces.

A load is, for each field, an array (cells, unknowns, columns). `reduce` leaves the load on the
traces in their rows. Once those rows hold the solved traces, `recover` completes the unknowns.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .. import kernel
from ..arrays import Floats, Ints
from .dense import inner, transposed
from .elimination import Elimination, Fields, Pair

Blocks = dict[Pair, Floats]
_elimination = lru_cache(64)(Elimination)


class Condensed(ABC):
    """The factors of a batch's cells, ready for any load."""

    def __init__(self, cells: int, fields: Fields) -> None:
        self.cells, self.fields = cells, fields

    def extension_of_first(self, field: int) -> Floats:
        """(cells, traces) by how much a field's first own unknown falls for each of its traces."""
        values = [np.zeros((self.cells, size, 1)) for size in self.fields.sizes]
        values[field][:, 0] = -1
        self.reduce(values)
        return values[field][:, self.fields.own[field] :, 0]

    @abstractmethod
    def reduce(self, values: Sequence[Floats]) -> None:
        """In place."""

    @abstractmethod
    def recover(self, values: Sequence[Floats]) -> None:
        """In place."""


def condense(form: Blocks, fields: Fields) -> tuple[Blocks, Condensed]:
    """The trace matrix of a symmetric form, as blocks of the fields i <= j.

    The form has one of each two blocks that mirror each other. Those that it lacks are zero, and
    so are the last rows and columns of one that is too small. A block of the trace matrix that is
    zero for that reason takes no memory: its strides are 0.
    """
    cells = len(next(iter(form.values())))
    plan = _elimination(fields, tuple((key, block.shape[1:]) for key, block in form.items()))
    counts = [size - own for size, own in zip(fields.sizes, fields.own, strict=True)]
    blocks = {
        (i, j): np.empty((cells, height, width))
        if (i, j) in plan.results
        else np.broadcast_to(0.0, (cells, height, width))
        for j, width in enumerate(counts)
        for i, height in enumerate(counts[: j + 1])
    }
    results = {key: blocks[key] for key in plan.results}
    if kernel.library:
        return blocks, _Compiled(cells, fields, form, plan, results)
    return blocks, _Pivoted(cells, fields, form, results)


def inverse(matrices: Floats) -> Floats:
    """Of definite matrices (cells, n, n)."""
    cells, size, _ = matrices.shape
    values = np.tile(np.eye(size), (cells, 1, 1))
    if cells:
        condensed = condense({(0, 0): matrices}, Fields((size,), (size,)))[1]
        condensed.reduce([values])
        condensed.recover([values])
    return values


class _Compiled(Condensed):
    def __init__(
        self, cells: int, fields: Fields, form: Blocks, plan: Elimination, results: Blocks
    ) -> None:
        super().__init__(cells, fields)
        self.plan = plan
        self.factors = np.empty((-(-cells // 4), plan.stored, 4))
        arrays = [*(np.ascontiguousarray(b, float) for b in form.values()), *results.values()]
        sizes = cells, *plan.sizes, plan.stride, len(form), len(results)
        lists = [*_described(arrays, *plan.of_blocks), *plan.terms, *plan.pattern]
        kernel.call("condense_cells", sizes, lists, [self.factors])

    def _substitute(self, values: Sequence[Floats], back: bool) -> None:
        sizes = self.cells, *self.plan.sizes, len(values), values[0].shape[2], int(back)
        lists = [*_described(values, *self.plan.of_fields), *self.plan.pattern, self.factors]
        kernel.call("substitute_cells", sizes, lists, [])

    def reduce(self, values: Sequence[Floats]) -> None:
        self._substitute(values, back=False)

    def recover(self, values: Sequence[Floats]) -> None:
        self._substitute(values, back=True)


def _described(arrays: Sequence[Floats], spans: Ints, entries: Ints) -> tuple[Ints, Ints]:
    assert all(array.flags.c_contiguous and array.dtype == float for array in arrays)
    where = [(array.ctypes.data, array[0].size) for array in arrays]
    return np.column_stack([where, spans]), entries


class _Pivoted(Condensed):
    """The same in NumPy."""

    def __init__(self, cells: int, fields: Fields, form: Blocks, results: Blocks) -> None:
        super().__init__(cells, fields)
        self.places, self.own, size = fields.places, sum(fields.own), sum(fields.sizes)
        own, matrix = self.own, np.zeros((cells, size, size))
        for (i, j), block in form.items():
            rows, columns = self.places[i][: block.shape[1], None], self.places[j][: block.shape[2]]
            matrix[:, rows, columns] = matrix[:, columns, rows] = block
        right = np.concatenate([matrix[:, :own, own:], np.tile(np.eye(own), (cells, 1, 1))], axis=2)
        scale = _scale(matrix[:, :own, :own], fields.paired)
        solved = np.linalg.solve(scale * matrix[:, :own, :own] * transposed(scale), scale * right)
        self.extension, self.inverse = np.split(scale * solved, [size - own], axis=2)
        left = matrix[:, own:, own:] - matrix[:, own:, :own] @ self.extension
        traces = [place[place >= own] - own for place in self.places]
        for (i, j), block in results.items():
            block[...] = left[:, traces[j], traces[i][:, None]]
            if i == j:
                block[...] = (block + transposed(block)) / 2

    def _parts(self, values: Sequence[Floats]) -> list[Floats]:
        order = np.argsort(np.concatenate(self.places))
        return np.split(np.concatenate(values, axis=1)[:, order], [self.own], axis=1)

    def _put(self, values: Sequence[Floats], own: Floats, traces: Floats) -> None:
        joined = np.concatenate([own, traces], axis=1)
        for field, place in zip(values, self.places, strict=True):
            field[...] = joined[:, place]

    def reduce(self, values: Sequence[Floats]) -> None:
        own, traces = self._parts(values)
        self._put(values, self.inverse @ own, traces - inner(self.extension, own))

    def recover(self, values: Sequence[Floats]) -> None:
        own, traces = self._parts(values)
        self._put(values, own - self.extension @ traces, traces)


def _scale(matrix: Floats, paired: int) -> Floats:
    """(cells, own, 1) sizes that bring the pivots near 1, and favour those between a pair."""
    pivots = abs(np.einsum("cii->ci", matrix))
    if paired:
        between = abs(np.einsum("cii->ci", matrix[:, :paired:2, 1:paired:2]))
        across = matrix[:, :paired:2, paired:] ** 2 / pivots[:, None, paired:]
        felt = across.sum(axis=2).max(axis=1, keepdims=True) + pivots[:, :paired:2]
        first = np.where(felt > 0, 100 * felt, between)
        pivots[:, :paired:2], pivots[:, 1:paired:2] = first, between**2 / first
    return pivots[..., None] ** -0.5
