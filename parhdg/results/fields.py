"""The computed fields on a rank's cells, and their values at points and at their extremes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import parallel
from ..arrays import Floats, Ints
from ..hdg.basis import Basis
from ..hdg.batches import Index
from ..hdg.quadrature import lattice, triangulate
from ..mesh.locate import NEAR, TOUCHING, Locator
from ..mesh.polygons import Mesh
from ..parallel import Comm

FIELDS = ("deflection", "rx", "ry", "mxx", "myy", "mxy", "qx", "qy")
QUANTITIES = (*FIELDS, "m1", "m2", "shear", "von_mises")


def quantities(fields: Floats, thickness: Floats) -> Floats:
    """(cells, q, QUANTITIES) from (cells, q, FIELDS): principal moments, |Q|, surface stress."""
    mxx, myy, mxy, qx, qy = np.moveaxis(fields[..., 3:], -1, 0)
    mean, radius = (mxx + myy) / 2, np.hypot((mxx - myy) / 2, mxy)
    stress = 6 / thickness[:, None] ** 2 * np.hypot(mean, 3**0.5 * radius)
    derived = np.stack([mean + radius, mean - radius, np.hypot(qx, qy), stress], axis=-1)
    return np.concatenate([fields, derived], axis=-1)


@dataclass
class Patch:
    """The fields on one batch of cells."""

    corners: Floats  # (cells, m, 2)
    basis: Basis
    thickness: Floats  # (cells,)
    coefficients: Floats  # (cells, n, FIELDS, load cases)

    def values(self, rows: Ints | slice, points: Floats, factors: Floats) -> Floats:
        """(rows, q, QUANTITIES) at points (rows, q, 2), with a factor for each load case."""
        fields = self.basis[rows].values(points) @ (self.coefficients[rows] @ factors)
        return quantities(fields, self.thickness[rows])

    def lattice(self, rows: Ints | slice, order: int) -> Floats:
        """(rows, triangles × points, 2) a lattice on the triangles that tile each cell."""
        points = lattice(order)[0] @ triangulate(self.corners[rows])
        return points.reshape(len(points), -1, 2)


@dataclass
class Located:
    """Points, and the cells of this rank that they touch."""

    points: Floats  # (points, 2)
    point: Ints  # (pairs,)
    cell: Ints  # (pairs,)
    sharing: Ints  # (points,) how many cells of all ranks touch each: none if it is off the plate


@dataclass
class Fields:
    comm: Comm
    mesh: Mesh
    index: Index
    patches: list[Patch]

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self.mesh)

    def locate(self, points: Floats, reach: float = NEAR) -> Located:
        """Collective. A point off the plate by up to `reach` of an edge's length is on it."""
        point, cell = self._locator.find(points, TOUCHING)
        sharing = parallel.total(self.comm, np.bincount(point, minlength=len(points)))
        missed = np.flatnonzero(sharing == 0)
        if len(missed):
            near, near_cell = self._locator.beside(points[missed], reach)
            point, cell = np.concatenate([point, missed[near]]), np.concatenate([cell, near_cell])
            sharing[missed] = parallel.total(self.comm, np.bincount(near, minlength=len(missed)))
        return Located(points, point, cell, sharing)

    def at(self, located: Located, factors: Floats) -> Floats:
        """Collective. (points, QUANTITIES): the mean of the cells that touch each, or NaN."""
        values = np.empty((len(located.point), len(QUANTITIES)))
        for number, pairs, rows in self.index.split(located.cell):
            points = located.points[located.point[pairs], None]
            values[pairs] = self.patches[number].values(rows, points, factors)[:, 0]
        sums = [np.bincount(located.point, column, len(located.points)) for column in values.T]
        sharing = np.where(located.sharing > 0, located.sharing, np.nan)
        return parallel.total(self.comm, np.stack(sums, axis=1)) / sharing[:, None]

    def sampled(self, order: int, factors: Floats) -> Iterator[tuple[Patch, Floats, Floats]]:
        """Each of this rank's patches, with its `lattice` points and the quantities there."""
        for patch in self.patches:
            points = patch.lattice(slice(None), order)
            yield patch, points, patch.values(slice(None), points, factors)

    def extremes(self, factors: Floats) -> Floats:
        """Collective. (QUANTITIES, min|max, value|x|y).

        A coarse lattice on every cell finds the likeliest cells, and a fine one searches those.
        """
        signs = np.array([-1, 1])
        best = np.full((len(QUANTITIES), 2, 3), -np.inf)
        peaks = np.empty((self.mesh.cell_count, len(QUANTITIES), 2))
        order = self.patches[0].basis.degree if self.patches else 1
        for number, (_, _, values) in enumerate(self.sampled(order, factors)):
            peaks[self.index.cells[number]] = np.stack([-values.min(axis=1), values.max(axis=1)], 2)
        few = min(12, len(peaks))
        likeliest = (
            np.unique(np.argpartition(-peaks, few - 1, axis=0)[:few]) if few else np.zeros(0, int)
        )
        for number, _, rows in self.index.split(likeliest):
            points = self.patches[number].lattice(rows, order * (24 // order))
            values = self.patches[number].values(rows, points, factors)
            signed = values.reshape(-1, len(QUANTITIES), 1) * signs
            found = np.concatenate(
                [signed.max(axis=0)[..., None], points.reshape(-1, 2)[signed.argmax(axis=0)]],
                axis=2,
            )
            best = _better(best, found)
        best = self.comm.allreduce(best, op=_better)
        best[..., 0] *= signs
        return best


def _better(first: Floats, second: Floats) -> Floats:
    return np.where(second[..., :1] > first[..., :1], second, first)
