"""One symmetric system in r, θ, p, w and the members' unknowns, where the stages would be wrong.

a(w, μ) − (S (θ + G r), G μ)      = 0
A(θ, φ) + b(φ, p) − (S G r, φ)    = (f, φ)
b(θ, q) − c(p, q)                 = 0
a(r, s)                           = (q, s)

The members' terms add to the second and the fourth equation, and bring their own.
"""

from collections.abc import Sequence
from contextlib import ExitStack

import numpy as np

from .. import parallel, progress
from ..arrays import Ints
from ..hdg import forms
from ..hdg.basis import dimension
from ..hdg.batches import Batch
from ..hdg.condense import Condensed, condense
from ..hdg.dense import inner
from ..hdg.elimination import Fields
from ..hdg.terms import CellTerms, Measure, Term
from ..hdg.vector import MEMBERS, ROTATION, P, R, Vector, W
from ..linalg import shifts
from ..linalg.solvers import Solvers
from ..linalg.space import Turn, multiplier_space
from ..linalg.system import Blocks


def _form(batch: Batch, members: Blocks) -> Blocks:
    cells, material, G = batch.cells, batch.material, forms.gradient(batch.cells)
    shear, A = forms.stiffened(material, -G), forms.A(cells, material)
    if (ROTATION, ROTATION) in members:
        A += members[ROTATION, ROTATION]
    return members | {
        (R, R): inner(G, shear),
        (ROTATION, R): forms.widened(cells, shear),
        (ROTATION, ROTATION): A,
        (ROTATION, P): forms.b(cells, batch.sides),
        (P, P): -forms.c(cells, material, batch.sides),
        (W, R): forms.a(cells, material),
    }


class CoupledSystem:
    def __init__(
        self, solvers: Solvers, opened: ExitStack, terms: Sequence[Term], measure: Ints
    ) -> None:
        """`measure` is that of each member's unknown. The system lives until `opened` closes."""
        progress.report("Building the coupled system")
        spaces = solvers.spaces
        self.batches, self.comm = spaces.batches, spaces.numbering.comm
        self._free = measure != Measure.HELD
        self._terms = CellTerms(self.batches, terms, self._free)
        # The members' unknowns are of several kinds, so each is measured in its own unit here.
        units = [0, spaces.force, 1 / spaces.angle, spaces.length, spaces.angle]
        self._units = np.append(np.array(units)[measure] / spaces.force, 0)
        number = np.append(np.cumsum(self._free) - 1, -1)
        slots = [number[slots] for slots in self._terms.slots]
        turns = np.array([0, Turn.BEFORE_LAST_EDGE, Turn.FIRST, Turn.LAST, Turn.LAST])[measure]
        members = multiplier_space(self.comm, turns[self._free], slots, spaces.force)
        fields = [spaces.r(), spaces.rotation(), spaces.p(), spaces.w(), members]
        self.unknowns = sum(space.unknowns for space in fields)
        n = dimension(self.batches.degree)
        self._own = n, 2 * n, n, n, 0
        self._system = opened.enter_context(solvers.system("coupled", fields))
        with parallel.together(self.comm):
            self._condensed = [self._add(number) for number in range(len(self.batches))]
        used = np.concatenate([np.zeros(0, int), *(s[s >= 0] for s in self._terms.slots)])
        uses = parallel.total(self.comm, np.bincount(used, minlength=len(self._units)))
        self._shares = self._units / np.maximum(uses, 1)
        progress.report("Solving the coupled system")

    @property
    def iterations(self) -> dict[str, int]:
        return {"poisson": 0, "saddle": self._system.iterations}

    def _add(self, number: int) -> Condensed:
        batch = self.batches[number]
        members, units = self._terms.blocks(number), self._units[self._terms.slots[number]]
        for (i, j), block in members.items():
            block *= units[:, :, None] if i == MEMBERS else 1
            block *= units[:, None] if j == MEMBERS else 1
        scalars = batch.cells.scalars
        sizes = scalars, batch.cells.rotations, scalars, scalars, units.shape[1]
        blocks, condensed = condense(_form(batch, members), Fields(sizes, self._own, (R, W)))
        self._system.add(
            number,
            blocks,
            lambda: shifts.of_stage_2(batch, condensed.extension_of_first(P), ROTATION, P),
        )
        return condensed

    def solve(self, loads: Vector) -> Vector:
        slots, plate = self._terms.slots, (R, ROTATION, P, W)
        # Each member's unknown takes its load, and gives its value, through all of its slots.
        on_members = parallel.total(self.comm, loads[MEMBERS, 0][0].copy())
        on_members = self._shares[:, None] * np.vstack([on_members, np.zeros(loads.columns)])
        values = [
            [*(loads[field, number].copy() for field in plate), on_members[used]]
            for number, used in enumerate(slots)
        ]
        self._system.solve_condensed(self._condensed, values, loads.columns)
        unknowns, members = loads.like(), np.zeros_like(on_members)
        for number, found in enumerate(values):
            unknowns.parts |= {(field, number): found[field] for field in plate}
            np.add.at(members, slots[number], found[MEMBERS])
        unknowns[MEMBERS, 0] = parallel.total(self.comm, self._shares[:, None] * members)[None, :-1]
        return unknowns
