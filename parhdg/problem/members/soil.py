"""Soil: a Winkler foundation, (modulus (w − g), s), which may be unable to pull."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...hdg.batches import Batches
from ...hdg.dense import inner
from ...hdg.integrals import Rule, rules
from ...hdg.terms import Term
from ...hdg.vector import MEMBERS, Vector, W
from ..mechanisms import Motions
from .attached import Attached
from .member import Member, Site


class _Soil(NamedTuple):
    modulus: float
    tension: bool
    reaction: int


@dataclass
class Contact:
    """One soil's quadrature points on this rank, in one flat array."""

    batches: Batches
    rules: list[Rule]
    modulus: float
    reaction: int
    ground: Ints

    @property
    def weights(self) -> Floats:
        return np.concatenate([np.zeros(0), *(rule.weights.ravel() for rule in self.rules)])

    def _operator(self, rule: Rule) -> Floats:
        """(pieces, q, n + 1) w − g."""
        values = self.batches[rule.batch].cells.basis[rule.rows].values(rule.points)
        return np.concatenate([values, -np.ones_like(values[..., :1])], axis=2)

    def sinking(self, unknowns: Vector) -> Floats:
        """(points,) w − g in the first column."""
        found = [np.zeros(0)]
        for rule in self.rules:
            operator = self._operator(rule)[..., :-1]
            w = unknowns[W, rule.batch][rule.rows, : operator.shape[2], :1]
            found.append((operator @ w).ravel())
        return np.concatenate(found) - unknowns[MEMBERS, 0][0, self.ground, 0]

    def terms(self, shares: Floats | float = 1.0) -> Iterator[Term]:
        """The form, with a share (points,) of the modulus."""
        springs, start = self.modulus * shares * self.weights, 0
        for rule in self.rules:
            operator = self._operator(rule)
            own = springs[start : (start := start + rule.weights.size)]
            matrix = inner(operator, own.reshape(*rule.weights.shape, 1) * operator)
            w = np.arange(operator.shape[2] - 1)
            yield Term(rule.batch, rule.rows, matrix, w=w, members=self.ground)


class Soils(Member):
    def place(self, site: Site) -> None:
        for position, soil in enumerate(site.case.soil, 1):
            with site.messages.about(f"soil[{position}].on"):
                entry = _Soil(soil.modulus, soil.tension, site.reaction("soil", position))
                self.add(entry, site.picker.area(soil.on))

    def restrain(self, motions: Motions) -> None:
        for soil, place in self:
            motions.fix(place.cells, one_way=not soil.tension)

    def attach(self, to: Attached) -> None:
        for soil, place in self:
            degree = 2 * to.batches.degree + 4 * (not soil.tension)  # contact ends inside cells
            found = list(rules(to.batches, place, degree))
            contact = Contact(
                to.batches, found, soil.modulus, soil.reaction, to.ground(soil.reaction)
            )
            if soil.tension:
                to.terms += contact.terms()
            else:
                to.contacts.append(contact)
