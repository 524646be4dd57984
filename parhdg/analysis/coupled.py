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
from ..arrays import Floats, Ints
from ..hdg import forms
from ..hdg.batches import Batch
from ..hdg.condense import Recovery, condense_indefinite
from ..hdg.terms import CellTerms, Measure, Term
from ..hdg.vector import MEMBERS, ROTATION, P, R, Vector, W
from ..linalg import shifts
from ..linalg.solvers import Solvers
from ..linalg.space import multiplier_space
from ..linalg.system import Blocks


class _Layout:
    """Where each field's unknowns stand in a cell's matrix: all of its own, then all traces."""

    def __init__(self, batch: Batch, slots: int) -> None:
        cells = batch.cells
        own = np.array([1, 2, 1, 1, 0]) * cells.n
        traces = (
            np.array([cells.scalars, cells.rotations, cells.scalars, cells.scalars, slots]) - own
        )
        self.own_counts, self.own, self.size = own, int(own.sum()), int(own.sum() + traces.sum())
        ends = np.cumsum(traces)
        self.traces = [slice(end - count, end) for end, count in zip(ends, traces, strict=True)]
        own_rows = np.split(np.arange(self.own), np.cumsum(own)[:-1])
        self.rows = [
            np.concatenate([rows, self.own + np.arange(span.start, span.stop)])
            for rows, span in zip(own_rows, self.traces, strict=True)
        ]


def _form(batch: Batch, layout: _Layout, members: Blocks) -> Floats:
    cells, material, G = batch.cells, batch.material, forms.gradient(batch.cells)
    blocks = {
        (R, R): -forms.deflection_load(cells, material, G, 0.0, published=False),
        (ROTATION, R): -forms.rotation_load(cells, material, G),
        (ROTATION, ROTATION): forms.A(cells, material) + members.get((ROTATION, ROTATION), 0.0),
        (ROTATION, P): forms.b(cells, batch.sides),
        (P, P): -forms.c(cells, material, batch.sides),
        (W, R): forms.a(cells, material),
    }
    form = np.zeros((cells.count, layout.size, layout.size))
    for (i, j), block in (members | blocks).items():
        rows, columns = layout.rows[i][: block.shape[1], None], layout.rows[j][: block.shape[2]]
        form[:, rows, columns] = block
        form[:, columns, rows] = block
    return form


def _scales(batch: Batch, layout: _Layout) -> Floats:
    """(cells, own unknowns) the sizes of r, θ, p and w that have equal energy in a cell."""
    h, D, S = batch.cells.h, batch.material.D, batch.material.S
    sizes = np.stack(
        [D / (h * S), np.ones_like(h), 1 / np.sqrt(h**2 / D**2 + 1 / (D * S)), h], axis=1
    )
    return np.repeat(sizes * (h / np.sqrt(D))[:, None], layout.own_counts[:MEMBERS], axis=1)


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
        members = multiplier_space(self.comm, int(self._free.sum()), slots, spaces.force)
        fields = [spaces.r(), spaces.rotation(), spaces.p(), spaces.w(), members]
        self.unknowns = sum(space.unknowns for space in fields)
        self._bedding = shifts.Bedding(spaces.whole, spaces.part.members)
        self._layouts = [_Layout(b, s.shape[1]) for b, s in zip(self.batches, slots, strict=True)]
        self._system = opened.enter_context(solvers.system("coupled", fields))
        with parallel.together(self.comm):
            self._condensed = [self._add(number) for number in range(len(self.batches))]
        # Each member's unknown takes its load, and gives its value, through all of its slots.
        used = np.concatenate([np.zeros(0, int), *(s[s >= 0] for s in self._terms.slots)])
        uses = parallel.total(self.comm, np.bincount(used, minlength=len(self._units)))
        self._shares = self._units / np.maximum(uses, 1)
        progress.report("Solving the coupled system")

    @property
    def iterations(self) -> dict[str, int]:
        return {"poisson": 0, "saddle": self._system.iterations}

    def _add(self, number: int) -> Recovery:
        """Condense a batch into the system. Gives the answer to a unit load on each own unknown."""
        batch, layout = self.batches[number], self._layouts[number]
        members, units = self._terms.blocks(number), self._units[self._terms.slots[number]]
        for (i, j), block in members.items():
            block *= units[:, :, None] if i == MEMBERS else 1
            block *= units[:, None] if j == MEMBERS else 1
        loads = np.broadcast_to(np.eye(layout.own), (batch.cells.count, layout.own, layout.own))
        form = _form(batch, layout, members)
        matrix, recovery = condense_indefinite(form, loads, _scales(batch, layout))

        def added() -> Blocks:
            mean_of_p = recovery.extension[:, layout.rows[P][0], layout.traces[P]]
            return shifts.of_stage_2(batch, mean_of_p, ROTATION, P) | self._bedding.of_coupled(
                batch, members, units.shape[1]
            )

        spans = list(enumerate(layout.traces))
        blocks = {(i, j): matrix[:, a, b] for i, a in spans for j, b in spans[i:]}
        self._system.add(number, blocks, added)
        return recovery

    def solve(self, loads: Vector) -> Vector:
        columns, slots = loads.columns, self._terms.slots
        on_members = parallel.total(self.comm, loads[MEMBERS, 0][0].copy())
        on_members = self._shares[:, None] * np.vstack([on_members, np.zeros(columns)])
        recoveries, on_traces = [], []
        for number, (layout, units) in enumerate(zip(self._layouts, self._condensed, strict=True)):
            load = np.zeros((len(slots[number]), layout.size, columns))
            for field in (R, ROTATION, P, W):
                load[:, layout.rows[field]] = loads[field, number]
            load[:, layout.rows[MEMBERS]] = on_members[slots[number]]
            own, traces = np.split(load, [layout.own], axis=1)
            recoveries.append(Recovery(units.extension, units.particular @ own))
            condensed = units.trace_load(own, traces)
            on_traces.append([condensed[:, span] for span in layout.traces])
        solved = self._system.solve([[load[i] for load in on_traces] for i in range(5)], columns)

        unknowns, members = loads.like(), np.zeros_like(on_members)
        for number, (layout, recover) in enumerate(zip(self._layouts, recoveries, strict=True)):
            traces = np.concatenate([field[number] for field in solved], axis=1)
            values = np.concatenate([recover(traces), traces], axis=1)
            for field in (R, ROTATION, P, W):
                unknowns[field, number] = values[:, layout.rows[field]]
            np.add.at(members, slots[number], solved[MEMBERS][number])
        unknowns[MEMBERS, 0] = parallel.total(self.comm, self._shares[:, None] * members)[None, :-1]
        return unknowns
