"""Columns: springs, or rigid props, on the mean of w and of θ over a footprint."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ... import parallel
from ...arrays import Floats, cross, place
from ...errors import InputError
from ...hdg.integrals import integrals
from ...hdg.terms import Measure, Term, constraint
from ...model.case import Column, Plate
from ..mechanisms import Motions
from .attached import Attached
from .member import Member, Site


class _Column(NamedTuple):
    flexibility: float  # 1 / stiffness, or 0
    axes: Floats  # (up to 2, 2) the directions in which it resists θ
    turning: Floats  # (as many,) its flexibility in each
    area: float  # of its footprint on the plate
    centroid: Floats
    reaction: int


class Columns(Member):
    def place(self, site: Site) -> None:
        mesh = site.mesh
        for position, column in enumerate(site.case.column, 1):
            with site.messages.about(f"column[{column.position}]"):
                pieces = site.picker.area([column.footprint])
                if np.ptp(mesh.plates[pieces.cells]):
                    raise InputError(
                        "its footprint is under two separate plates; give each its own column."
                    )
                flexibilities = _flexibilities(column, site.case.plate)
            where = float(pieces.measures(mesh).sum()), pieces.centroid(mesh)
            self.add(_Column(*flexibilities, *where, site.reaction("column", position)), pieces)
        with site.messages.about():
            _refuse_twins(self.entries, [column.position for column in site.case.column])

    def restrain(self, motions: Motions) -> None:
        for column, pieces in self:
            motions.hold_mean(pieces, column.area, column.axes)

    def attach(self, to: Attached) -> None:
        """Each piece of a footprint has its share of the ground and of the flexibility."""
        areas = np.array([pieces.measures(to.mesh).sum() for pieces in self.places])
        for (column, pieces), area in zip(self, parallel.total(to.comm, areas), strict=True):
            count = len(column.axes)
            forces = to.unknowns(np.array([Measure.FORCE] + [Measure.MOMENT] * count))
            members = np.concatenate([to.ground(column.reaction), forces])
            earlier, weights = to.column_moments.get(
                column.reaction, (forces[:0], np.zeros((2, 0)))
            )
            to.column_moments[column.reaction] = (
                np.concatenate([earlier, forces[1:]]),
                np.hstack([weights, column.axes.T]),
            )
            flexibility = np.diag([column.flexibility, *column.turning])
            for number, rows, values in integrals(to.batches, pieces) if len(pieces.cells) else ():
                cells, means = to.batches[number].cells, values / area
                n, share = cells.n, means[:, 0] * np.sqrt(cells.area[rows])
                rotation = np.arange(2 * n) if count else None
                operator = np.zeros((len(rows), 1 + count, (3 if count else 1) * n + 1))
                operator[:, 0, :n], operator[:, 0, -1] = means, -share
                if count:
                    turned = column.axes[:, :, None] * means[:, None, None]
                    operator[:, 1:, n:-1] = turned.reshape(len(rows), count, -1)
                matrix = constraint(operator, share[:, None, None] * flexibility)
                to.terms.append(Term(number, rows, matrix, np.arange(n), rotation, members))


def _flexibilities(column: Column, plate: Plate) -> tuple[float, Floats, Floats]:
    """From its height, E A / h and 4 E I / h: one storey, fixed at its far end."""
    axial, turning = np.inf, np.zeros((2, 2))
    if column.height:
        modulus = column.youngs_modulus or plate.youngs_modulus
        if modulus is None:
            raise InputError("on an anisotropic plate, its height needs its own youngs_modulus.")
        area, inertia = _section(column.footprint.points())
        axial, turning = modulus * area / column.height, 4 * modulus * inertia / column.height
    if column.rotational_stiffness:
        turning = np.diag(column.rotational_stiffness)
    values, vectors = np.linalg.eigh(turning)
    return 1 / (column.stiffness or axial), vectors.T[values > 0], 1 / values[values > 0]


def _section(corners: Floats) -> tuple[float, Floats]:
    """A polygon's area, and ∫ x xᵀ about its centroid."""
    tails = corners - corners.mean(axis=0)
    heads = np.roll(tails, -1, axis=0)
    areas = cross(tails, heads) / 2
    areas *= np.sign(areas.sum())
    centroid = areas @ (tails + heads) / 3 / areas.sum()
    second = sum((areas * arm.T) @ arm for arm in (tails, heads, tails + heads)) / 12
    return areas.sum(), second - areas.sum() * np.outer(centroid, centroid)


def _refuse_twins(columns: Sequence[_Column], positions: Sequence[int]) -> None:
    """Two rigid columns on one footprint could share their load in any way."""
    seen: dict[tuple[float, ...], int] = {}
    for number, column in enumerate(columns):
        if not column.flexibility:
            size = column.area**0.5
            offset = (column.centroid - columns[0].centroid) / size
            key = (*np.round(offset, 4), float(f"{size:.5g}"))
            if seen.setdefault(key, number) != number:
                raise InputError(
                    f"column[{positions[number]}] repeats column[{positions[seen[key]]}] at "
                    f"{place(column.centroid)}."
                )
