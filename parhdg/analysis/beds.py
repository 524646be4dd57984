"""Soil and columns: their local forms, and the reactions that they give."""

from collections import defaultdict

import numpy as np

from ..arrays import Floats, Ints
from ..hdg.batches import Batches
from ..hdg.integrals import integrals, masses
from ..linalg.shifts import Bedding
from ..problem.part import Part


class Beds:
    def __init__(self, part: Part, batches: Batches) -> None:
        self.part, self.batches = part, batches
        self._soil: dict[int, Floats] = {}
        for soil in part.soils:
            for number, rows, mass in masses(batches, soil.pieces):
                np.add.at(
                    self._soil.setdefault(number, self.soil(number)), rows, soil.stiffness * mass
                )

        found = defaultdict(list)
        for column, bed in enumerate(part.columns):
            for number, rows, values in (
                integrals(batches, bed.pieces) if len(bed.pieces.cells) else ()
            ):
                found[number].append((rows * len(part.columns) + column, values / bed.area))
        self.columns: list[Ints] = []  # for each batch, (cells, slots) those under a cell, or -1
        self.means: list[Floats] = []  # and (cells, slots, n) the cell's part of the mean of w
        for number, batch in enumerate(batches):
            none = (np.zeros(0, int), np.zeros((0, batch.cells.n)))
            keys, values = map(np.concatenate, zip(none, *found[number], strict=True))
            keys, pair = np.unique(keys, return_inverse=True)
            rows, columns = np.divmod(keys, max(1, len(part.columns)))
            slots = np.arange(len(rows)) - np.searchsorted(rows, rows)
            self.columns.append(np.full((batch.cells.count, slots.max(initial=-1) + 1), -1))
            self.columns[-1][rows, slots] = columns
            self.means.append(np.zeros((*self.columns[-1].shape, batch.cells.n)))
            np.add.at(self.means[-1], (rows[pair], slots[pair]), values)
        self._flexibility = np.array([1 / column.stiffness for column in part.columns] + [0.0])
        self.bedding = Bedding(part.whole, self._flexibility[:-1])

    def soil(self, number: int) -> Floats:
        """(cells, n, n) the form (modulus · w, s)."""
        cells = self.batches[number].cells
        return (
            self._soil[number]
            if number in self._soil
            else np.zeros((cells.count, cells.n, cells.n))
        )

    def shares(self, number: int) -> Floats:
        """(cells, slots) the part of each column's footprint that is in the cell."""
        return self.means[number][..., 0] * np.sqrt(self.batches[number].cells.area)[:, None]

    def flexibility(self, number: int) -> Floats:
        """(cells, slots) 1 / stiffness, shared between a column's cells."""
        return self.shares(number) * self._flexibility[self.columns[number]]

    def reactions(self, w: list[Floats], forces: list[Floats], cases: int) -> Floats:
        """(reactions, load cases) the share of this rank's cells."""
        sums = np.zeros((len(self.part.whole.reactions), cases))
        reaction = np.array([column.reaction for column in self.part.columns], int)
        for number, columns in enumerate(self.columns):
            carried = self.shares(number)[..., None] * forces[number]
            np.add.at(sums, reaction[columns[columns >= 0]], carried[columns >= 0])
        for soil in self.part.soils:
            for number, rows, values in integrals(self.batches, soil.pieces):
                own = w[number][rows, : values.shape[1]]
                sums[soil.reaction] += soil.stiffness * np.einsum("cn,cnl->l", values, own)
        return sums
