"""The three stages, which are exact where one loop of edges holds the plate and nothing else does.

Each is condensed cell by cell, solved on its traces, and recovered.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .. import progress
from ..arrays import Floats
from ..hdg import forms
from ..hdg.batches import Batches
from ..hdg.condense import condense_definite, condense_saddle
from ..hdg.integrals import Loads
from ..linalg import shifts
from ..linalg.solvers import Solvers
from ..linalg.system import System
from ..linalg.traces import Spaces
from ..parallel import together


@dataclass
class Unknowns:
    """For each batch, (cells, unknowns, load cases): a cell's own, and then its traces."""

    r: list[Floats]
    rotation: list[Floats]
    p: list[Floats]
    w: list[Floats]
    count: int  # of the traces of all four
    iterations: dict[str, int]
    bed_reactions: Floats | float = 0.0  # this rank's share, (reactions, load cases)


def solve_stages(spaces: Spaces, solvers: Solvers, loads: Loads, published: bool) -> Unknowns:
    batches, scalars, traces = spaces.batches, spaces.w(alone=True), [spaces.rotation(), spaces.p()]
    with solvers.system("Poisson", [scalars]) as first:
        progress.report("Stage 1 of 3: the shear force's potential")
        poisson = _Poisson(first, batches, loads.cases)
        r = poisson.solve(loads.force)
        slopes = [forms.gradient(b.cells) @ values for b, values in zip(batches, r, strict=True)]

        progress.report("Stage 2 of 3: the rotation")
        with solvers.system("saddle-point", traces) as second:
            rotation, p = _stage_2(second, batches, loads, slopes)

        progress.report("Stage 3 of 3: the deflection")
        w = poisson.solve(
            forms.deflection_load(b.cells, b.material, slope, theta[:, : 2 * b.cells.n], published)
            for b, slope, theta in zip(batches, slopes, rotation, strict=True)
        )
    count = sum(space.unknowns for space in (scalars, *traces, scalars))
    iterations = {"poisson": first.iterations, "saddle": second.iterations}
    return Unknowns(r, rotation, p, w, count, iterations)


class _Poisson:
    """a(u, s) = load(s): stages 1 and 3 share this matrix and its preconditioner."""

    def __init__(self, system: System, batches: Batches, cases: int) -> None:
        self.system, self.cases, self.condensed = system, cases, []
        with together(system.comm):
            for number, batch in enumerate(batches):
                form = forms.a(batch.cells, batch.material)
                matrix, condensed = condense_definite(form, batch.cells.n)
                system.add(number, {(0, 0): matrix})
                self.condensed.append(condensed)

    def solve(self, loads: Iterable[Floats]) -> list[Floats]:
        loaded = [form.loaded(load) for form, load in zip(self.condensed, loads, strict=True)]
        (solved,) = self.system.solve([[load for load, _ in loaded]], self.cases)
        return [
            np.concatenate([recover(traces), traces], axis=1)
            for (_, recover), traces in zip(loaded, solved, strict=True)
        ]


def _stage_2(
    system: System, batches: Batches, loads: Loads, slopes: list[Floats]
) -> tuple[list[Floats], list[Floats]]:
    """A(θ, φ) + b(φ, p) = (S G r, φ) + (f, φ) and b(θ, q) − c(p, q) = 0."""
    recoveries, rotation_loads, p_loads = [], [], []
    with together(system.comm):
        for number, (batch, slope) in enumerate(zip(batches, slopes, strict=True)):
            cells, material, sides, n = batch.cells, batch.material, batch.sides, batch.cells.n
            load = loads.moment(number)
            own = load[:, : 2 * n] + forms.rotation_load(cells, material, slope)
            A, b, c = (
                forms.A(cells, material),
                forms.b(cells, sides),
                forms.c(cells, material, sides),
            )
            (B11, B12, B22), recovery = condense_saddle(A, b, c, own, n)
            split = B11.shape[1]
            added = partial(shifts.of_stage_2, batch, recovery.extension[:, 2 * n, split:], 0, 1)
            system.add(number, {(0, 0): B11, (0, 1): B12, (1, 1): B22}, added)
            condensed = recovery.trace_load(own, 0.0)
            rotation_loads.append(condensed[:, :split] + load[:, 2 * n :])
            p_loads.append(condensed[:, split:])
            recoveries.append(recovery)
    rotation, p = system.solve([rotation_loads, p_loads], loads.cases)
    for number, (batch, recover) in enumerate(zip(batches, recoveries, strict=True)):
        own, n = recover(np.concatenate([rotation[number], p[number]], axis=1)), batch.cells.n
        rotation[number] = np.concatenate([own[:, : 2 * n], rotation[number]], axis=1)
        p[number] = np.concatenate([own[:, 2 * n :], p[number]], axis=1)
    return rotation, p
