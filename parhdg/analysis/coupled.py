"""One symmetric system in r, θ, p, w and the column forces λ, for plates that the stages cannot do.

a(w, μ) − (S (θ + G r), G μ)      = 0
A(θ, φ) + b(φ, p) − (S G r, φ)    = (f, φ)
b(θ, q) − c(p, q)                 = 0
a(r, s) + k(w, s) + λ mean(s)     = (q, s)
mean(w) − λ / stiffness           = 0
"""

import numpy as np

from .. import progress
from ..arrays import Floats
from ..hdg import forms
from ..hdg.condense import condense_indefinite
from ..linalg.space import multiplier_space
from ..parallel import together
from .batches import Batch
from .beds import Beds
from .integrals import Loads
from .problem import Part
from .solvers import Solvers
from .spaces import Spaces
from .stages import Unknowns

R, ROTATION, P, W, FORCE = range(5)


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


def _form(batch: Batch, layout: _Layout, beds: Beds, number: int) -> Floats:
    cells, material, G = batch.cells, batch.material, forms.gradient(batch.cells)
    blocks = {
        (R, R): -forms.deflection_load(cells, material, G, 0.0, published=False),
        (ROTATION, R): -forms.rotation_load(cells, material, G),
        (ROTATION, ROTATION): forms.A(cells, material),
        (ROTATION, P): forms.b(cells, batch.sides),
        (P, P): -forms.c(cells, material, batch.sides),
        (W, R): forms.a(cells, material),
        (W, W): beds.soil(number),
        (FORCE, W): beds.means[number],
        (FORCE, FORCE): -beds.flexibility(number)[..., None] * np.eye(len(layout.rows[FORCE])),
    }
    form = np.zeros((cells.count, layout.size, layout.size))
    for (i, j), block in blocks.items():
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
    return np.repeat(sizes * (h / np.sqrt(D))[:, None], layout.own_counts[:FORCE], axis=1)


def solve_coupled(part: Part, spaces: Spaces, solvers: Solvers, loads: Loads) -> Unknowns:
    progress.report("Building the coupled system")
    batches, comm = spaces.batches, spaces.numbering.comm
    beds = Beds(part, batches)
    forces = multiplier_space(
        comm, len(part.columns), batches.layout.cells, beds.columns, spaces.force
    )
    fields = [spaces.r(), spaces.rotation(), spaces.p(), spaces.w(), forces]
    system = solvers.coupled(fields, beds)
    layouts, recoveries, trace_loads = [], [], []
    with together(comm):
        for number, batch in enumerate(batches):
            layout = _Layout(batch, beds.columns[number].shape[1])
            load = np.zeros((batch.cells.count, layout.size, loads.cases))
            load[:, layout.rows[ROTATION]] = loads.moment(number)
            load[:, layout.rows[W]] = loads.force[number]
            own, on_traces = np.split(load, [layout.own], axis=1)
            matrix, recovery = condense_indefinite(
                _form(batch, layout, beds, number), own, _scales(batch, layout)
            )
            spans = list(enumerate(layout.traces))
            system.add(number, {(i, j): matrix[:, a, b] for i, a in spans for j, b in spans[i:]})
            layouts.append(layout)
            recoveries.append(recovery)
            trace_loads.append(recovery.trace_load(own, on_traces))

    progress.report("Solving the coupled system")
    owned = system.solve(
        [
            space.sum(
                [f[:, at.traces[i]] for f, at in zip(trace_loads, layouts, strict=True)],
                loads.cases,
            )
            for i, space in enumerate(fields)
        ]
    )
    spread = [space.spread(values) for space, values in zip(fields, owned, strict=True)]
    solved: list[list[Floats]] = [[], [], [], []]
    for number, (layout, recover) in enumerate(zip(layouts, recoveries, strict=True)):
        traces = np.concatenate([values[number] for values in spread], axis=1)
        values = np.concatenate([recover(traces), traces], axis=1)
        for field, rows in zip(solved, layout.rows, strict=False):
            field.append(values[:, rows])
    r, rotation, p, w = solved
    count = sum(space.size for space in fields)
    iterations = {"poisson": 0, "saddle": system.iterations}
    return Unknowns(r, rotation, p, w, count, iterations, beds.reactions(w, owned[FORCE]))
