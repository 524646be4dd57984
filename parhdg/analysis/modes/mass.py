"""The mass: (ρ t w, s) + (ρ t³/12 θ, φ), the beams' own, and that of load cases."""

from collections.abc import Iterator

import numpy as np

from ... import parallel
from ...arrays import Floats, place
from ...errors import InputError
from ...hdg.batches import Batches
from ...hdg.dense import inner
from ...hdg.integrals import Field, rules
from ...hdg.terms import CellTerms, Term
from ...hdg.vector import ROTATION, Vector, W
from ...mesh.pieces import Pieces
from ...model.case import Case, Vibration
from ...model.expression import Function
from ...problem.loads import actions
from ..loading import line_masses
from ..operator import Operator
from .squares import Squares


class Mass:
    """Collective."""

    def __init__(self, operator: Operator, case: Case, vibration: Vibration) -> None:
        self.batches, self.form = operator.batches, Squares(operator.vector(0))
        self.notes: list[str] = []
        with parallel.together(operator.comm):
            self._added = list(self._carried(operator, case, vibration))
            added = CellTerms(self.batches, self._added, np.zeros(0, bool))
            for number in range(len(self.batches)):
                self._add(number, added.blocks(number).get((W, W)))
        #: (size,) the coordinates of w = 1
        self.translation = self.form.of(_translation(operator))[:, 0]
        self.total = float(parallel.total(operator.comm, self.translation @ self.translation))
        if not self.total > 0:
            raise InputError("vibration: the plate has no mass. Give [plate] a density.")

    def _carried(self, operator: Operator, case: Case, vibration: Vibration) -> Iterator[Term]:
        for mass, pieces in line_masses(operator.part):
            yield from _terms(self.batches, pieces, Function(mass), 1.0, True)
        for position, (load, action, pieces) in enumerate(
            zip(case.load, actions(case), operator.part.loads, strict=True), 1
        ):
            if not (share := vibration.masses.get(load.case)):
                continue
            if action.self_weight:
                self.notes.append(f"load[{position}] is self-weight, whose mass counts only once.")
            elif action.force is None:
                self.notes.append(f"load[{position}] is no weight, and adds no mass.")
            else:
                assert vibration.gravity
                share /= vibration.gravity
                yield from _terms(self.batches, pieces, action.force, share, action.constant)

    def _own(self, number: int) -> tuple[Floats, Floats]:
        """The plate's own diagonals, (cells, n) for w and (cells, 2n) for θ."""
        material, n = self.batches[number].material, self.batches[number].cells.n
        mass = (material.density * material.thickness)[:, None]
        return mass * np.ones(n), mass * material.thickness[:, None] ** 2 / 12 * np.ones(2 * n)

    def _add(self, number: int, added: Floats | None) -> None:
        matrix, rotary = self._own(number)
        self.form.add(ROTATION, number, rotary)
        if added is not None:
            self._refuse_negative(number, added)
            np.einsum("cii->ci", added)[:, : matrix.shape[1]] += matrix
        self.form.add(W, number, matrix if added is None else added)

    def _refuse_negative(self, number: int, added: Floats) -> None:
        """On a cell, or on one of its sides, the loads' net weight is upward."""
        diagonal, cells = np.einsum("cii->ci", added), self.batches[number].cells
        upward = diagonal.min(axis=1) < -1e-9 * abs(diagonal).max(axis=1)
        if upward.any():
            where = place(cells.corners[np.argmax(upward)].mean(axis=0))
            raise InputError(
                f"vibration.masses: these load cases act upward near {where}, and a mass cannot be "
                "negative. Weights are positive."
            )

    def terms(self, factor: float) -> Iterator[Term]:
        """The form times a factor, to add to the stiffness."""
        for term in self._added:
            yield Term(term.batch, term.rows, factor * term.matrix, term.w)
        for number, batch in enumerate(self.batches):
            rows = np.arange(batch.cells.count)
            w, rotary = (factor * d[..., None] * np.eye(d.shape[1]) for d in self._own(number))
            yield Term(number, rows, w, w=np.arange(w.shape[1]))
            yield Term(number, rows, rotary, rotation=np.arange(rotary.shape[1]))


def _terms(
    batches: Batches, pieces: Pieces, intensity: Field, factor: float, constant: bool
) -> Iterator[Term]:
    """A mass along a side moves with the trace, on which its weight would act."""
    for rule in rules(batches, pieces, 2 * batches.degree + 3 * (not constant)):
        cells = batches[rule.batch].cells
        weights = factor * rule.weights * intensity(rule.points[..., 0], rule.points[..., 1])
        if rule.side is None:
            values, index = cells.basis[rule.rows].values(rule.points), np.arange(cells.n)
        else:
            values, index = rule.on_traces(cells, cells.k), cells.scalar_traces(rule.side)
        yield Term(rule.batch, rule.rows, inner(values, weights[..., None] * values), index)


def _translation(operator: Operator) -> Vector:
    vector = operator.vector(1)
    for number, batch in enumerate(operator.batches):
        w, cells = vector.open(W, number), batch.cells
        w[:, 0, 0], w[:, cells.n :: cells.k] = np.sqrt(cells.area), 1
    return vector
