"""Loads and footprints, integrated against the basis functions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..mesh.pieces import Pieces
from . import forms
from .batches import Batch, Batches
from .cells import Cells
from .dense import inner
from .quadrature import legendre, on_simplices, triangulate
from .vector import ROTATION, Vector, W

Field = Callable[[Floats, Floats], Floats]


@dataclass(frozen=True)
class Action:
    """What a load does on its pieces. It has one of the first five after `case`."""

    case: int
    force: Field | None = None
    moment: tuple[Field, Field] | None = None  # conjugate to θ
    bending: Field | None = None  # about a line, sagging positive
    temperature: Field | None = None  # the underside's less the top's
    settlement: tuple[str, float] | None = None  # a reaction's name, and how far its ground moves
    self_weight: bool = False  # the force is per unit mass
    constant: bool = False


@dataclass
class Rule:
    """A quadrature rule on some pieces of one batch's cells."""

    batch: int
    rows: Ints  # (pieces,) a cell may occur more than once
    points: Floats  # (pieces, q, 2)
    weights: Floats  # (pieces, q)
    corners: Floats | None = None  # of simplices
    side: Ints | None = None  # if all of them lie along sides of their cells

    def on_traces(self, cells: Cells, modes: int) -> Floats:
        """(pieces, q, modes) the trace functions at the points of pieces along sides."""
        at = self.rows, self.side
        s = ((self.points - cells.corners[at][:, None]) * cells.tangent[at][:, None]).sum(axis=2)
        s = 0.5 + (s / cells.length[at][:, None] - 0.5) * cells.direction[at][:, None]
        return legendre(s, modes)


def rules(batches: Batches, pieces: Pieces, degree: int) -> Iterator[Rule]:
    for number, _, rows in batches.layout.split(pieces.whole):
        points, weights = on_simplices(triangulate(batches[number].cells.corners[rows]), degree)
        yield Rule(number, rows, points.reshape(len(rows), -1, 2), weights.reshape(len(rows), -1))
    for on_side in (False, True):
        chosen = np.flatnonzero((pieces.side >= 0) == on_side)
        for number, positions, rows in batches.layout.split(pieces.cell[chosen]):
            corners, side = pieces.corners[chosen[positions]], pieces.side[chosen[positions]]
            points, weights = on_simplices(corners, degree)
            if corners.shape[1] == 1:
                weights = weights / pieces.sharing
            yield Rule(number, rows, points, weights, corners, side if on_side else None)


class Loads:
    """The loads of each load case on this rank's cells."""

    def __init__(self, vector: Vector) -> None:
        """`vector` has zeros, and a column for each load case."""
        self.vector, self.cases = vector, vector.columns
        self.total = np.zeros(self.cases)  # on this rank
        self.magnitude = np.zeros(self.cases)  # the same without signs
        self.turning = np.zeros(self.cases)  # and that of the moments
        self.curving = np.zeros(self.cases)  # and that of D κ over the area
        self.curvature: dict[int, Floats] = {}  # by batch, (cells, low, cases) that of temperature

    def add(self, action: Action, pieces: Pieces) -> None:
        batches = self.vector.batches
        k = batches.degree
        for rule in rules(batches, pieces, k if action.constant else 2 * k + 3):
            (self._heat if action.temperature else self._add)(action, batches[rule.batch], rule)

    def _heat(self, action: Action, batch: Batch, rule: Rule) -> None:
        """−(C κ I, sym Gφ), where κ is the curvature of a free plate."""
        assert action.temperature
        cells, material = batch.cells, batch.material
        weighted = rule.weights * action.temperature(rule.points[..., 0], rule.points[..., 1])
        weighted = weighted * (material.expansion / material.thickness)[rule.rows, None]
        self.curving[action.case] += material.D[rule.rows] @ abs(weighted).sum(axis=1)
        curvature = np.zeros((cells.count, cells.low, 1))
        values = cells.basis[rule.rows].moments(rule.points, weighted[..., None])
        np.add.at(curvature, rule.rows, values[:, : cells.low])
        stored = self.curvature.setdefault(rule.batch, np.zeros((*curvature.shape[:2], self.cases)))
        stored[..., action.case] += curvature[..., 0]
        load = forms.curvature_load(cells, material, curvature)
        self.vector.open(ROTATION, rule.batch)[..., action.case] += load[..., 0]

    def _add(self, action: Action, batch: Batch, rule: Rule) -> None:
        x, y = np.ascontiguousarray(np.moveaxis(rule.points, 2, 0))
        if action.force:
            weighted = rule.weights * action.force(x, y)
            if action.self_weight:
                weighted *= (batch.material.density * batch.material.thickness)[rule.rows, None]
            self.total[action.case] += weighted.sum()
            self.magnitude[action.case] += abs(weighted).sum()
            load = self.vector.open(W, rule.batch)
            _test(load[..., action.case], batch, rule, weighted[..., None])
            return
        if action.moment:
            vector = np.stack([component(x, y) for component in action.moment], axis=2)
        else:
            assert action.bending and rule.corners is not None
            along = rule.corners[:, 1] - rule.corners[:, 0]
            normal = along[:, ::-1] * [1, -1] / np.linalg.norm(along, axis=1, keepdims=True)
            vector = -action.bending(x, y)[..., None] * normal[:, None]
        weighted = rule.weights[..., None] * vector
        self.turning[action.case] += abs(weighted).sum()
        _test(self.vector.open(ROTATION, rule.batch)[..., action.case], batch, rule, weighted)


def _test(load: Floats, batch: Batch, rule: Rule, weighted: Floats) -> None:
    """Add a scalar or a vector (pieces, q, 1|2) to `load` (cells, unknowns).

    A load along a side acts on the trace, where it is a jump of the flux. Others act on the cell.
    """
    cells, components = batch.cells, weighted.shape[2]
    if rule.side is None:
        values = cells.basis[rule.rows].moments(rule.points, weighted)
        columns = np.arange(components * cells.n)
    else:
        at = rule.rows, rule.side
        modes = cells.k if components == 1 else cells.modes
        if components == 2:
            weighted = weighted @ cells.frame()[at].swapaxes(1, 2)
        values = inner(rule.on_traces(cells, modes), weighted)
        block = components * modes
        columns = components * cells.n + block * rule.side[:, None] + np.arange(block)
    values = values.swapaxes(1, 2).reshape(len(values), -1)
    if rule.corners is None:  # whole cells, each once
        load[rule.rows, : len(columns)] += values
    else:
        np.add.at(load, (rule.rows[:, None], columns), values)


def integrals(batches: Batches, pieces: Pieces) -> Iterator[tuple[int, Ints, Floats]]:
    """A batch's number, rows in it, and (rows, n) the basis functions' integrals over pieces."""
    for rule in rules(batches, pieces, batches.degree):
        basis = batches[rule.batch].cells.basis[rule.rows]
        yield rule.batch, rule.rows, basis.moments(rule.points, rule.weights[..., None])[..., 0]


def masses(batches: Batches, pieces: Pieces) -> Iterator[tuple[int, Ints, Floats]]:
    """The same with (rows, n, n), the integrals of their products."""
    for rule in rules(batches, pieces, 2 * batches.degree):
        values = batches[rule.batch].cells.basis[rule.rows].values(rule.points)
        yield rule.batch, rule.rows, inner(values, rule.weights[..., None] * values)
