"""Reactions: the forces on what is held. Their transposes are the loads of settlements."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..hdg import forms
from ..hdg.quadrature import legendre
from ..hdg.terms import Term
from ..hdg.vector import MEMBERS, Functionals, P, R, Vector, W
from ..problem.members.attached import Attached


class Reactions:
    """A reaction is `held` of the loads, plus `forces` of the unknowns."""

    def __init__(self, attached: Attached, terms: Sequence[Term], count: int) -> None:
        self._attached = attached
        self.held = Functionals(attached.vector(0), count)  # as unknowns, a unit settlement
        self.forces = Functionals(attached.vector(0), count)  # as loads, what that brings about
        for number, batch in enumerate(attached.batches):
            if attached.conditions.kind[batch.side_numbers].any():
                self._add_edges(number)
        for term in terms:
            self._add_term(term)
        for reaction in attached.reactions.T:
            unknowns = np.arange(attached.count)
            self.held.add(reaction, MEMBERS, 0, unknowns, unknowns[:, None], np.array(0.5))

    def of(self, loads: Vector, unknowns: Vector) -> Floats:
        """(reactions, columns) this rank's share."""
        return self.held.of(loads) + self.forces.of(unknowns)

    def _add_edges(self, number: int) -> None:
        """−∫ Q·n on held edges: the flux of r, and the difference of p between a stretch's ends."""
        batch = self._attached.batches[number]
        cells, at = batch.cells, self._attached.conditions[batch.side_numbers]
        everything = np.arange(cells.scalars)
        rows, side = np.nonzero(at.held)
        if len(rows):
            mean, reaction = cells.scalar_traces(side)[:, :1], at.reaction[rows, side]
            self.held.add(reaction, W, number, rows, mean, np.ones(1))
            flux = forms.flux(cells, batch.material, rows, side)
            self.forces.add(reaction, R, number, rows, everything, -flux)
        for end, other, weight in (
            (-1, at.reaction_before, at.weight_before),
            (1, at.reaction_after, at.weight_after),
        ):
            rows, side = meets = np.nonzero((other != at.reaction) & (weight > 0))
            if not len(rows):
                continue
            modes = legendre((1 + end * cells.direction[meets]) / 2, cells.k)
            modes *= end * weight[meets][:, None]
            value = (modes[:, None] @ forms.attached_trace(cells, batch.sides, rows, side))[:, 0]
            for reaction, sign in ((at.reaction[meets], -1), (other[meets], 1)):
                self.forces.add(reaction, P, number, rows, everything, sign * value)

    def _add_term(self, term: Term) -> None:
        """Less the member's forces on the unknowns that a unit settlement moves."""
        attached, batch = self._attached, self._attached.batches[term.batch]
        for field, index, span in term.parts():
            if field == W:
                side, mode = np.divmod(index - batch.cells.n, batch.cells.k)
                own = batch.side_numbers[term.rows[:, None], side.clip(0)]
                moved = np.where((side >= 0) & (mode == 0), attached.conditions.reaction[own], -1)
                moved = moved[..., None]
            elif field == MEMBERS:
                moved = attached.reactions[index]
            else:
                continue
            entry, row, _ = found = np.nonzero(moved >= 0)
            forces = -term.matrix[entry, span.start + row] / moved.shape[2]
            for other, columns, its in term.parts() if len(entry) else ():
                where = term.batch, term.rows[entry], columns[entry]
                self.forces.add(moved[found], other, *where, forces[:, its])
