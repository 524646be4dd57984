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
from ..hdg.batches import Batch
from ..hdg.condense import Recovery, condense_indefinite
from ..hdg.integrals import Loads
from ..linalg import shifts
from ..linalg.solvers import Solvers
from ..linalg.space import multiplier_space
from ..linalg.system import Blocks, System
from ..linalg.traces import Spaces
from ..parallel import together
from ..problem.part import Part
from .beds import Beds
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
    of_forces = multiplier_space(comm, len(part.columns), beds.columns, spaces.force)
    fields = [spaces.r(), spaces.rotation(), spaces.p(), spaces.w(), of_forces]
    layouts = [_Layout(b, under.shape[1]) for b, under in zip(batches, beds.columns, strict=True)]
    with solvers.system("coupled", fields) as system:
        with together(comm):
            condensed = [_add(system, i, beds, loads, layout) for i, layout in enumerate(layouts)]
        progress.report("Solving the coupled system")
        solved = system.solve([[load[i] for load, _ in condensed] for i in range(5)], loads.cases)
    for number, (layout, (_, recover)) in enumerate(zip(layouts, condensed, strict=True)):
        traces = np.concatenate([field[number] for field in solved], axis=1)
        values = np.concatenate([recover(traces), traces], axis=1)
        for field, rows in zip(solved, layout.rows, strict=True):
            field[number] = values[:, rows]
    r, rotation, p, w, forces = solved
    count = sum(space.unknowns for space in fields)
    iterations = {"poisson": 0, "saddle": system.iterations}
    return Unknowns(r, rotation, p, w, count, iterations, beds.reactions(w, forces, loads.cases))


def _add(
    system: System, number: int, beds: Beds, loads: Loads, layout: _Layout
) -> tuple[list[Floats], Recovery]:
    """Condense a batch into the system. Gives each field's load on the traces, and the recovery."""
    batch = beds.batches[number]
    load = np.zeros((batch.cells.count, layout.size, loads.cases))
    load[:, layout.rows[ROTATION]] = loads.moment(number)
    load[:, layout.rows[W]] = loads.force[number]
    own, on_traces = np.split(load, [layout.own], axis=1)
    form = _form(batch, layout, beds, number)
    matrix, recovery = condense_indefinite(form, own, _scales(batch, layout))

    def added() -> Blocks:
        mean_of_p = recovery.extension[:, layout.rows[P][0], layout.traces[P]]
        return {
            (R, R): beds.bedding.of_loops(batch),
            **shifts.of_stage_2(batch, mean_of_p, ROTATION, P),
            (R, W): beds.bedding.of_poisson(batch, beds.soil(number)[:, 0, 0]),
            (FORCE, FORCE): beds.bedding.of_columns(batch, beds.shares(number)),
        }

    spans = list(enumerate(layout.traces))
    system.add(number, {(i, j): matrix[:, a, b] for i, a in spans for j, b in spans[i:]}, added)
    condensed = recovery.trace_load(own, on_traces)
    return [condensed[:, span] for span in layout.traces], recovery
