"""Unknowns and loads on a rank's cells, and values that are linear in the unknowns."""

from collections import defaultdict

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Floats, Ints
from .batches import Batches

R, ROTATION, P, W, MEMBERS = range(5)


class Vector:
    """For each field and batch, (cells, unknowns, columns): a cell's own, and then its traces.

    As a load, each field holds the right-hand side of its own test functions, so a pressure stands
    in W, and every cell holds only its share. The members' unknowns are one row of batch 0. Every
    rank knows all of their values, and its own share of their loads.
    """

    def __init__(self, batches: Batches, members: int, columns: int) -> None:
        self.batches, self.members, self.columns = batches, members, columns
        self.parts: dict[tuple[int, int], Floats] = {}  # those that are missing are zero

    def shape(self, field: int, number: int) -> tuple[int, int, int]:
        if field == MEMBERS:
            return 1, self.members, self.columns
        cells = self.batches[number].cells
        return cells.count, cells.rotations if field == ROTATION else cells.scalars, self.columns

    def __getitem__(self, key: tuple[int, int]) -> Floats:
        """A field on a batch, to read."""
        return self.parts[key] if key in self.parts else np.broadcast_to(0.0, self.shape(*key))

    def __setitem__(self, key: tuple[int, int], values: Floats) -> None:
        self.parts[key] = values

    def open(self, field: int, number: int) -> Floats:
        """The same, to add to."""
        if (field, number) not in self.parts:
            self.parts[field, number] = np.zeros(self.shape(field, number))
        return self.parts[field, number]

    def like(self, columns: int | None = None) -> "Vector":
        """Zeros."""
        return Vector(self.batches, self.members, self.columns if columns is None else columns)

    def __add__(self, other: "Vector") -> "Vector":
        total = self.like()
        total.parts = self.parts | other.parts
        for key in self.parts.keys() & other.parts.keys():
            total[key] = self[key] + other[key]
        return total

    def __matmul__(self, factors: Floats) -> "Vector":
        """New columns, from factors (columns, new columns)."""
        result = self.like(factors.shape[1])
        for key, values in self.parts.items():
            flat = values.reshape(values.shape[0] * values.shape[1], self.columns) @ factors
            result[key] = flat.reshape(result.shape(*key))
        return result

    def work(self, unknowns: "Vector") -> Floats:
        """(columns, their columns) this rank's share of the work of these loads on `unknowns`."""
        total = np.zeros((self.columns, unknowns.columns))
        for key in self.parts.keys() & unknowns.parts.keys():
            total += np.tensordot(self[key], unknowns[key], ([0, 1], [0, 1]))
        return total


class Functionals:
    """`count` values that are linear in a vector, such as reactions. Each rank holds its share."""

    def __init__(self, like: Vector, count: int) -> None:
        self.count, self._like = count, like.like(0)
        self._entries: dict[tuple[int, int], list[list[np.ndarray]]] = defaultdict(list)

    def add(
        self, which: Ints, field: int, number: int, rows: Ints, index: Ints, weights: Floats
    ) -> None:
        """Add weights (e, d) × the unknowns `index` (e, d) of the cells `rows` to values `which`.

        `which` and `rows` are (e,). Values numbered -1 are passed over.
        """
        if field == MEMBERS:
            number, rows = 0, np.zeros_like(which)
        columns = rows[:, None] * self._like.shape(field, number)[1] + index
        entry = np.broadcast_arrays(weights, which[:, None], columns)
        kept = (entry[0] != 0) & (entry[1] >= 0)
        if kept.any():
            self._entries[field, number].append([array[kept] for array in entry])

    def _matrix(self, key: tuple[int, int]) -> csr_matrix:
        weights, which, columns = map(np.concatenate, zip(*self._entries[key], strict=True))
        cells, unknowns, _ = self._like.shape(*key)
        return csr_matrix((weights, (which, columns)), shape=(self.count, cells * unknowns))

    def of(self, vector: Vector) -> Floats:
        """(count, columns) this rank's share of the values."""
        total = np.zeros((self.count, vector.columns))
        for key in self._entries.keys() & vector.parts.keys():
            matrix = self._matrix(key)
            total += matrix @ vector[key].reshape(matrix.shape[1], vector.columns)
        return total

    def loads(self, factors: Floats) -> Vector:
        """The loads whose work is the values times factors (count, columns)."""
        result = self._like.like(factors.shape[1])
        for key in self._entries if factors.any() else ():
            result[key] = (self._matrix(key).T @ factors).reshape(result.shape(*key))
        return result
