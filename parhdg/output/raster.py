"""The fields on a grid of fixed size, which is all that a plot needs of a plate of any size."""

import numpy as np

from ..arrays import Floats, Ints, ranges
from ..mesh.polygons import Mesh
from ..results.fields import FIELDS, PEAKS, Fields, derived

_POINTS = 50_000
_FEWEST = 60  # across a long, thin plate


class Raster:
    """Collective. The centres of a grid of rectangles that covers the bounding box."""

    def __init__(self, fields: Fields, bounds: Floats) -> None:
        self.bounds, self._fields = bounds, fields
        width, height = bounds[2:] - bounds[:2]
        columns = int(np.clip((_POINTS * width / height) ** 0.5, _FEWEST, _POINTS // _FEWEST))
        self.x, self.y = (
            low + (np.arange(count) + 0.5) / count * (high - low)
            for low, high, count in zip(
                bounds[:2], bounds[2:], (columns, _POINTS // columns), strict=True
            )
        )
        row, column, self.cell = _scan(fields.mesh, self.x, self.y)
        points = np.column_stack([self.x[column], self.y[row]])[:, None]
        self._bases, stressed = [], np.empty(len(row))
        for number, at, rows in fields.index.split(self.cell):
            patch = fields.patches[number]
            self._bases.append((patch, at, rows, patch.basis[rows].values(points[at])))
            stressed[at] = patch.stressed[rows]
        self._pixels = np.concatenate(fields.comm.allgather(row * columns + column))
        self._stressed = self.spread(stressed)
        self.on_plate = self.spread(np.ones(len(row))) == 1

    def spread(self, values: Floats) -> Floats:
        """Collective. (..., y, x), NaN off the plate, from (..., points) in this rank's `cell`s."""
        grid = np.full((*values.shape[:-1], len(self.y) * len(self.x)), np.nan)
        grid[..., self._pixels] = np.concatenate(self._fields.comm.allgather(values), axis=-1)
        return grid.reshape(*values.shape[:-1], len(self.y), len(self.x))

    def own(self, factors: Floats) -> Floats:
        """(FIELDS, points) in this rank's `cell`s."""
        values = np.empty((len(self.cell), len(FIELDS)))
        for patch, at, rows, basis in self._bases:
            values[at] = (basis @ patch.combined(rows, factors))[:, 0]
        return values.T

    def grids(self, factors: Floats) -> Floats:
        """Collective. (PEAKS, y, x)"""
        return derived(self.spread(self.own(factors)), self._stressed)

    def sample(self, factors: Floats) -> dict[str, Floats]:
        """Collective. (y, x) each quantity, NaN off the plate."""
        return dict(zip(PEAKS, self.grids(factors), strict=True))


def _scan(mesh: Mesh, x: Floats, y: Floats) -> tuple[Ints, Ints, Ints]:
    """Each grid point's row, column and cell. A row is in a cell between two of its sides."""
    tails, heads = mesh.segments(np.arange(len(mesh.vertices))).transpose(1, 2, 0)
    low, high = np.where(tails[1] < heads[1], [tails, heads], [heads, tails])
    first, last = np.searchsorted(y, [low[1], high[1]])
    side, row = np.repeat(np.arange(len(first)), last - first), ranges(first, last - first)
    low, high, cell = low[:, side], high[:, side], mesh.cell_of[side]
    column = np.searchsorted(x, low[0] + (y[row] - low[1]) / (high - low)[1] * (high - low)[0])
    enters, leaves = np.lexsort((column, row, cell)).reshape(-1, 2).T
    count = column[leaves] - column[enters]
    return row[enters].repeat(count), ranges(column[enters], count), cell[enters].repeat(count)
