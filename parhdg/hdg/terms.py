"""Further symmetric forms on w, θ and the members' own unknowns, and their place in the cells."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import product

import numpy as np

from ..arrays import Flags, Floats, Ints
from .batches import Batches
from .vector import MEMBERS, ROTATION, W


class Measure(IntEnum):
    """What a member's unknown is, so that the solvers can scale it."""

    HELD = 0
    FORCE = 1
    MOMENT = 2
    DEFLECTION = 3
    ANGLE = 4


@dataclass
class Term:
    """Symmetric matrices on some unknowns of some cells of one batch: w, then θ, then members'.

    Each of the three is (e, how many), or (how many,) for all of the cells alike.
    """

    batch: int
    rows: Ints  # (e,) a cell may occur more than once
    matrix: Floats  # (e, d, d)
    w: Ints | None = None
    rotation: Ints | None = None
    members: Ints | None = None

    def parts(self) -> Iterator[tuple[int, Ints, slice]]:
        """Each field that it has, its unknowns (e, how many), and their rows of the matrix."""
        start = 0
        for field, index in ((W, self.w), (ROTATION, self.rotation), (MEMBERS, self.members)):
            if index is not None:
                count = index.shape[-1]
                span = slice(start, start := start + count)
                yield field, np.broadcast_to(index, (len(self.rows), count)), span


class CellTerms:
    """Terms, summed cell by cell. A cell has a *slot* for each free unknown of its members."""

    def __init__(self, batches: Batches, terms: Sequence[Term], free: Flags) -> None:
        self.batches, self.free = batches, free
        self._terms: dict[int, list[Term]] = defaultdict(list)
        for term in terms:
            self._terms[term.batch].append(term)
        self._keys: list[Ints] = []
        self.slots: list[Ints] = []  # for each batch, (cells, slots) the unknown in each, or -1
        for number, batch in enumerate(batches):
            found = [
                (term.rows[:, None] * len(free) + index)[free[index]]
                for term in self._terms.get(number, ())
                for field, index, _ in term.parts()
                if field == MEMBERS
            ]
            self._keys.append(np.unique(np.concatenate([np.zeros(0, int), *found])))
            rows, unknowns = np.divmod(self._keys[-1], max(1, len(free)))
            slots = np.arange(len(rows)) - np.searchsorted(rows, rows)
            self.slots.append(np.full((batch.cells.count, slots.max(initial=-1) + 1), -1))
            self.slots[-1][rows, slots] = unknowns

    def blocks(self, number: int) -> dict[tuple[int, int], Floats]:
        """(cells, rows, columns) for those pairs of fields i >= j that a batch's terms have."""
        cells, keys = self.batches[number].cells, self._keys[number]
        sizes = {W: cells.scalars, ROTATION: cells.rotations, MEMBERS: self.slots[number].shape[1]}
        entries = defaultdict(list)
        for term in self._terms.get(number, ()):
            parts = []
            for field, index, span in term.parts():
                if field == MEMBERS:
                    first = term.rows[:, None] * len(self.free)
                    slots = np.searchsorted(keys, first + index) - np.searchsorted(keys, first)
                    index = np.where(self.free[index], slots, -1)
                parts.append((field, index, span))
            for (i, rows, a), (j, columns, b) in product(parts, parts):
                kept = (rows[:, :, None] >= 0) & (columns[:, None] >= 0)
                if i >= j and kept.any():
                    flat = (term.rows[:, None] * sizes[i] + rows)[:, :, None] * sizes[j]
                    entries[i, j].append(
                        ((flat + columns[:, None])[kept], term.matrix[:, a, b][kept])
                    )
        blocks = {}
        for (i, j), found in entries.items():
            flat, values = map(np.concatenate, zip(*found, strict=True))
            sums = np.bincount(flat, values, cells.count * sizes[i] * sizes[j])
            blocks[i, j] = sums.reshape(cells.count, sizes[i], sizes[j])
        return blocks


def constraint(operator: Floats, flexibility: Floats) -> Floats:
    """[[0, Bᵀ], [B, −F]]: forces λ with B u = F λ, for B (e, m, d) and F (e, m, m).

    It is the stiffness Bᵀ F⁻¹ B, but keeps its digits however small F is.
    """
    count, forces, size = operator.shape
    matrix = np.zeros((count, size + forces, size + forces))
    matrix[:, size:, :size], matrix[:, :size, size:] = operator, operator.swapaxes(1, 2)
    matrix[:, size:, size:] = -flexibility
    return matrix


def grounded(stiffness: Floats, constant: Floats) -> Floats:
    """A spring (e, d, d) on u − g, where the ground g is one more unknown.

    `constant` (e, d) holds the coefficients of u = 1.
    """
    basis = np.concatenate(
        [np.broadcast_to(np.eye(constant.shape[1]), stiffness.shape), -constant[..., None]], axis=2
    )
    return basis.swapaxes(1, 2) @ stiffness @ basis
