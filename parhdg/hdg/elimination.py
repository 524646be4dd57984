"""The order in which a cell's unknowns are eliminated, and which entries that fills in."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Flags, Ints

Pair = tuple[int, int]


@dataclass(frozen=True)
class Fields:
    """The unknowns of a cell. Each field has its own first, and then its traces.

    The own unknowns of the two fields in `pair` are eliminated two at a time, one of each, and
    then the others field by field. That needs no search for pivots if the form is definite in each
    of the others, and between the two of the pair.
    """

    sizes: tuple[int, ...]
    own: tuple[int, ...]
    pair: Pair | None = None

    @cached_property
    def paired(self) -> int:
        return 2 * self.own[self.pair[0]] if self.pair else 0

    @cached_property
    def places(self) -> list[Ints]:
        """For each field, where its unknowns stand in the order of elimination."""
        places, own, trace = [], self.paired, sum(self.own)
        for field, (size, count) in enumerate(zip(self.sizes, self.own, strict=True)):
            if self.pair and field in self.pair:
                first = 2 * np.arange(count) + self.pair.index(field)
            else:
                first = np.arange(own, own := own + count)
            places.append(np.concatenate([first, np.arange(trace, trace := trace + size - count)]))
        return places


class Elimination:
    """The lists that condense.c follows, for a form with blocks of these `shapes`."""

    def __init__(self, fields: Fields, shapes: tuple[tuple[Pair, Pair], ...]) -> None:
        size, own, places = sum(fields.sizes), sum(fields.own), fields.places
        self.sizes = size, own, fields.paired
        self.stride = size + 6
        filled = np.zeros((size + 1, size + 1), bool)
        self._lists: list[Ints] = []
        for (i, j), (height, width) in shapes:
            rows, columns = places[i][:height, None], places[j][:width]
            filled[rows, columns] = filled[columns, rows] = True
            self._add(rows, columns, upper=i == j)
        factor = _fill_in(filled, own, fields.paired)
        self.pattern = _compressed(factor)
        acts = filled[:own, :size:2] | filled[:own, 1 : size + 1 : 2]
        self.terms = _compressed((acts & np.less.outer(range(own), range(0, size, 2))).T)
        self.stored = int(factor.sum()) + own + fields.paired // 2

        traces = [place[count:] for place, count in zip(places, fields.own, strict=True)]
        self.results = []  # the blocks on the traces that are not zero
        for j, columns in enumerate(traces):
            for i, rows in enumerate(traces[: j + 1]):
                if filled[rows[:, None], columns].any():
                    self.results.append((i, j))
                    self._add(rows[:, None], columns, upper=False)
        self.of_blocks = _joined(self._lists)
        self.of_fields = _joined([np.column_stack([np.arange(len(p)), p]) for p in places])

    def _add(self, rows: Ints, columns: Ints, upper: bool) -> None:
        """Each entry of a block, and its place in the upper triangle."""
        place = np.minimum(rows, columns) * self.stride + np.maximum(rows, columns)
        kept = np.flatnonzero((rows <= columns) | (not upper))
        self._lists.append(np.column_stack([kept, place.ravel()[kept]]))


def _fill_in(filled: Flags, own: int, paired: int) -> Flags:
    """Add to a pattern what elimination fills in, and give that of the factor's rows."""
    factor = np.zeros((own, len(filled)), bool)
    for start in [*range(0, paired, 2), *range(paired, own)]:
        end = start + (2 if start < paired else 1)
        inverse = filled[start:end, start:end][::-1, ::-1]
        factor[start:end, end:] = inverse @ filled[start:end, end:]
        filled[end:, end:] |= filled[end:, start:end] @ factor[start:end, end:]
    return factor


def _compressed(pattern: Flags) -> tuple[Ints, Ints]:
    return np.concatenate([[0], np.cumsum(pattern.sum(axis=1))]), np.nonzero(pattern)[1].copy()


def _joined(lists: list[Ints]) -> tuple[Ints, Ints]:
    """(lists, first|last) where each is, and all their entries."""
    ends = np.cumsum([0, *map(len, lists)])
    return np.column_stack([ends[:-1], ends[1:]]), np.concatenate(lists)
