"""Elastic and partly fixed supports: ⟨stiffness (ŵ − g), ŝ⟩ and ⟨rotational θ̂·n, φ̂·n⟩."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import place
from ...errors import InputError
from ...hdg.beam import slack
from ...hdg.terms import Term, grounded
from ...mesh.pieces import Pieces
from ..mechanisms import Motions
from .attached import Attached
from .member import Member, Site


class _Spring(NamedTuple):
    stiffness: float
    rotational: float
    reaction: int
    plate: float  # the least D beside it


class Springs(Member):
    def place(self, site: Site) -> None:
        for position, support in enumerate(site.case.support, 1):
            if not (support.stiffness or support.rotational_stiffness):
                continue
            sides = np.flatnonzero(site.source == position - 1)
            if support.rotational_stiffness and site.hinged[sides].any():
                where = place(site.mesh.segments(sides[site.hinged[sides]])[0].mean(axis=0))
                with site.messages.about(f"support[{position}].rotational_stiffness"):
                    raise InputError(f"a hinge lies on it at {where}, so it has no one rotation.")
            stiffnesses = support.stiffness or 0.0, support.rotational_stiffness or 0.0
            pieces, reaction = site.both_sides(sides), site.reaction("support", position)
            if len(sides):
                self.add(
                    _Spring(*stiffnesses, reaction, site.material.D[pieces.cell].min()), pieces
                )

    def restrain(self, motions: Motions) -> None:
        for spring, pieces in self:
            sides = motions.mesh.offsets[pieces.cell] + pieces.side
            if spring.stiffness:
                motions.hold_sides(sides)
            if spring.rotational:
                motions.hold_slopes_across(sides)

    def bearing_lines(self) -> Sequence[Pieces]:
        return [pieces for spring, pieces in self if spring.stiffness]

    def attach(self, to: Attached) -> None:
        for spring, pieces in self:
            ground = to.ground(spring.reaction)
            for number, _, rows, side in to.in_batches(to.sides(pieces)):
                cells = to.batches[number].cells
                length = cells.length[rows, side, None, None]
                if spring.stiffness:
                    give = 1 / spring.stiffness + slack(length[:, 0, 0], cells.k, spring.plate)
                    mass = length / give[:, None] * np.eye(cells.k)
                    matrix = grounded(mass, np.tile(np.eye(cells.k)[0], (len(rows), 1)))
                    to.terms.append(
                        Term(number, rows, matrix, cells.scalar_traces(side), None, ground)
                    )
                if spring.rotational:
                    mass = spring.rotational * length * np.eye(cells.modes)
                    to.terms.append(Term(number, rows, mass, rotation=cells.normal_traces(side)))
