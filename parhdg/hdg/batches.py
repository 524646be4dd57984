"""A rank's cells in batches of equal side count, small enough to stay in the cache."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..mesh.polygons import Mesh
from .basis import dimension
from .cells import Cells
from .forms import Sides
from .material import Material

_BATCH_ENTRIES = 400_000  # of the matrices A


class Index:
    """Which cells make up each batch."""

    def __init__(self, mesh: Mesh, degree: int, apart: Flags | None = None) -> None:
        """The cells `apart` (cells,) share no batch with the others."""
        self.cells: list[Ints] = []  # for each batch, (cells,)
        self.sides: list[Ints] = []  # for each batch, (cells, m)
        self._batch, self._row = np.empty((2, mesh.cell_count), int)
        groups = [None] if apart is None else [np.flatnonzero(~apart), np.flatnonzero(apart)]
        for cells, sides in (batch for group in groups for batch in mesh.batches(group)):
            step = max(
                1, _BATCH_ENTRIES // (2 * dimension(degree) + 2 * degree * sides.shape[1]) ** 2
            )
            for start in range(0, len(cells), step):
                chosen = cells[start : start + step]
                self._batch[chosen], self._row[chosen] = len(self.cells), np.arange(len(chosen))
                self.cells.append(chosen)
                self.sides.append(sides[start : start + step])

    def split(self, cells: Ints) -> Iterator[tuple[int, Ints, Ints]]:
        """For each batch with some of `cells`: its number, their positions, their rows in it."""
        batch = self._batch[cells]
        order = np.argsort(batch, kind="stable")
        numbers, starts = np.unique(batch[order], return_index=True)
        for number, positions in zip(numbers, np.split(order, starts[1:]), strict=False):
            yield int(number), positions, self._row[cells[positions]]


@dataclass
class Batch:
    side_numbers: Ints  # (cells, m) in the rank's mesh
    cells: Cells
    material: Material
    sides: Sides
    reach: Floats  # (cells, m) as in `Conditions`


class Batches(list[Batch]):
    def __init__(self, layout: Index, degree: int, trace_degree: int) -> None:
        self.layout, self.degree, self.trace_degree = layout, degree, trace_degree
