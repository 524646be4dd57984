"""A symmetric form on a rank's cells as a sum of signed squares: Rᵀ J R.

The values R u are the eigensolver's *coordinates*. Each belongs to one cell, and so to one rank.
"""

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import Flags, Floats
from ...hdg.dense import transposed
from ...hdg.vector import Vector

_ROUND_OFF = 1e-12  # of a cell's largest entry


class Squares:
    def __init__(self, like: Vector) -> None:
        self._like = like.like(0)
        self._roots: dict[tuple[int, int], tuple[slice, csr_matrix]] = {}
        self._signs = [np.zeros(0)]
        self.size = 0

    @property
    def signs(self) -> Floats:
        """(size,) J."""
        return np.concatenate(self._signs)

    def add(self, field: int, number: int, matrix: Floats, operator: Floats | None = None) -> None:
        """A field's whole form on a batch, (cells, d, d) or a diagonal (cells, d).

        It acts on each cell's first d unknowns, or on their image under `operator` (cells, d, ·).
        """
        values, vectors = _diagonalised(matrix)
        kept = abs(values) > _ROUND_OFF * abs(values).max(axis=1, keepdims=True)
        rows = np.sqrt(abs(values))[..., None] * transposed(vectors)
        rows = (rows if operator is None else rows @ operator)[kept]
        cells, unknowns, _ = self._like.shape(field, number)
        row, index = np.nonzero(rows)
        entries = rows[row, index], (row, np.nonzero(kept)[0][row] * unknowns + index)
        span = slice(self.size, self.size + len(rows))
        self._roots[field, number] = span, csr_matrix(entries, (len(rows), cells * unknowns))
        self._signs.append(np.sign(values[kept]))
        self.size = span.stop

    def of(self, vector: Vector) -> Floats:
        """(size, columns) R u."""
        coordinates = np.empty((self.size, vector.columns))
        for key, (span, root) in self._roots.items():
            coordinates[span] = root @ vector[key].reshape(root.shape[1], vector.columns)
        return coordinates

    def loads(self, coordinates: Floats) -> Vector:
        """Rᵀ x."""
        loads = self._like.like(coordinates.shape[1])
        for key, (span, root) in self._roots.items():
            loads[key] = (root.T @ coordinates[span]).reshape(loads.shape(*key))
        return loads


def _diagonalised(matrix: Floats) -> tuple[Floats, Floats]:
    """Eigenvalues (cells, d) and vectors (cells, d, d). Most masses are diagonal already."""
    count, size = matrix.shape[:2]
    vectors = np.tile(np.eye(size), (count, 1, 1))
    if matrix.ndim == 2:
        return matrix, vectors
    values = np.einsum("cii->ci", matrix).copy()
    off = abs(matrix * (1 - np.eye(size))).max(axis=(1, 2))
    full: Flags = off > _ROUND_OFF * abs(values).max(axis=1)
    values[full], vectors[full] = np.linalg.eigh(matrix[full])
    return values, vectors
