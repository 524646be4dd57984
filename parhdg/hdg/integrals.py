"""Loads, soil and column footprints, integrated against the basis functions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..mesh.pieces import Pieces
from .batches import Batch, Batches
from .dense import inner
from .quadrature import legendre, on_simplices, triangulate

Field = Callable[[Floats, Floats], Floats]


@dataclass(frozen=True)
class Action:
    """What a load does on its pieces. It has one of `force`, `moment` and `bending`."""

    case: int
    force: Field | None = None
    moment: tuple[Field, Field] | None = None  # conjugate to θ
    bending: Field | None = None  # about a line, sagging positive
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
    """For each batch, (cells, unknowns, load cases): `force` on a scalar, `moment` on θ."""

    def __init__(
        self, batches: Batches, actions: Sequence[Action], pieces: Sequence[Pieces], cases: int
    ) -> None:
        self.cases = cases
        self.force = [np.zeros((b.cells.count, b.cells.scalars, cases)) for b in batches]
        self._moment: dict[int, Floats] = {}
        self._batches = batches
        self.total = np.zeros(cases)  # on this rank
        self.magnitude = np.zeros(cases)  # the same without signs
        self.turning = np.zeros(cases)  # and that of the moments
        k = batches.degree
        for action, where in zip(actions, pieces, strict=True):
            for rule in rules(batches, where, k if action.constant else 2 * k + 3):
                self._add(action, batches[rule.batch], rule)

    def moment(self, number: int) -> Floats:
        if number in self._moment:
            return self._moment[number].copy()
        cells = self._batches[number].cells
        return np.zeros((cells.count, cells.rotations, self.cases))

    def _add(self, action: Action, batch: Batch, rule: Rule) -> None:
        x, y = np.ascontiguousarray(np.moveaxis(rule.points, 2, 0))
        if action.force:
            weighted = rule.weights * action.force(x, y)
            if action.self_weight:
                weighted *= (batch.material.density * batch.material.thickness)[rule.rows, None]
            self.total[action.case] += weighted.sum()
            self.magnitude[action.case] += abs(weighted).sum()
            _test(self.force[rule.batch][..., action.case], batch, rule, weighted[..., None])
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
        if rule.batch not in self._moment:
            self._moment[rule.batch] = self.moment(rule.batch)
        _test(self._moment[rule.batch][..., action.case], batch, rule, weighted)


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
        s = ((rule.points - cells.corners[at][:, None]) @ cells.tangent[at][..., None])[..., 0]
        s = 0.5 + (s / cells.length[at][:, None] - 0.5) * cells.direction[at][:, None]
        if components == 2:
            weighted = weighted @ cells.frame()[at].swapaxes(1, 2)
        values = inner(legendre(s, modes), weighted)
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
