"""The three stages, which are exact where one loop of edges holds the plate and nothing else does.

Each is condensed cell by cell, solved on its traces, and recovered.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .. import progress
from ..arrays import Floats
from ..hdg import forms
from ..hdg.condense import condense_definite, condense_saddle
from ..parallel import together
from .integrals import Loads
from .solvers import Solvers
from .spaces import Spaces


@dataclass
class Unknowns:
    """For each batch, (cells, unknowns, load cases): a cell's own, and then its traces."""

    r: list[Floats]
    rotation: list[Floats]
    p: list[Floats]
    w: list[Floats]
    count: int  # of trace unknowns in all of the systems
    iterations: dict[str, int]
    bed_reactions: Floats | float = 0.0  # this rank's share, (reactions, load cases)


class _Poisson:
    """a(u, s) = load(s): stages 1 and 3 share this matrix and its preconditioner."""

    def __init__(self, spaces: Spaces, solvers: Solvers) -> None:
        self.space = spaces.w()
        self.system = solvers.poisson(self.space)
        self.condensed = []
        with together(self.space.comm):
            for number, batch in enumerate(spaces.batches):
                matrix, condensed = condense_definite(
                    forms.a(batch.cells, batch.material), batch.cells.n
                )
                self.system.add(number, {(0, 0): matrix})
                self.condensed.append(condensed)

    def solve(self, loads: Iterator[Floats] | list[Floats], cases: int) -> list[Floats]:
        loaded = [form.loaded(load) for form, load in zip(self.condensed, loads, strict=True)]
        (owned,) = self.system.solve([self.space.sum([load for load, _ in loaded], cases)])
        return [
            np.concatenate([recover(traces), traces], axis=1)
            for (_, recover), traces in zip(loaded, self.space.spread(owned), strict=True)
        ]


def solve_stages(spaces: Spaces, solvers: Solvers, loads: Loads, published: bool) -> Unknowns:
    batches = spaces.batches
    progress.report("Stage 1 of 3: the shear force's potential")
    poisson = _Poisson(spaces, solvers)
    r = poisson.solve(loads.force, loads.cases)
    slopes = [
        forms.gradient(batch.cells) @ values for batch, values in zip(batches, r, strict=True)
    ]

    progress.report("Stage 2 of 3: the rotation")
    with Solvers(spaces, solvers.method, solvers.tolerance) as own:
        rotation, p, count, iterations = _stage_2(spaces, own, loads, slopes)

    progress.report("Stage 3 of 3: the deflection")
    right = (
        forms.deflection_load(
            batch.cells, batch.material, slope, theta[:, : 2 * batch.cells.n], published
        )
        for batch, slope, theta in zip(batches, slopes, rotation, strict=True)
    )
    w = poisson.solve(right, loads.cases)
    counts = {"poisson": poisson.system.iterations, "saddle": iterations}
    return Unknowns(r, rotation, p, w, count + 2 * poisson.space.size, counts)


def _stage_2(
    spaces: Spaces, solvers: Solvers, loads: Loads, slopes: list[Floats]
) -> tuple[list[Floats], list[Floats], int, int]:
    """A(θ, φ) + b(φ, p) = (S G r, φ) + (f, φ) and b(θ, q) − c(p, q) = 0."""
    of_rotation, of_p = spaces.rotation(), spaces.p()
    system = solvers.saddle(of_rotation, of_p)
    recoveries, rotation_loads, p_loads = [], [], []
    with together(of_p.comm):
        for number, (batch, slope) in enumerate(zip(spaces.batches, slopes, strict=True)):
            cells, material = batch.cells, batch.material
            own, on_traces = np.split(loads.moment(number), [2 * cells.n], axis=1)
            own += forms.rotation_load(cells, material, slope)
            A, b, c = (
                forms.A(cells, material),
                forms.b(cells, batch.sides),
                forms.c(cells, material, batch.sides),
            )
            (B11, B12, B22), recovery = condense_saddle(A, b, c, own, cells.n)
            system.add(number, {(0, 0): B11, (0, 1): B12, (1, 1): B22})
            first, second = np.split(recovery.trace_load(own, 0.0), [B11.shape[1]], axis=1)
            rotation_loads.append(first + on_traces)
            p_loads.append(second)
            recoveries.append(recovery)
    owned = system.solve(
        [of_rotation.sum(rotation_loads, loads.cases), of_p.sum(p_loads, loads.cases)]
    )
    rotation, p = of_rotation.spread(owned[0]), of_p.spread(owned[1])
    for number, (batch, recover) in enumerate(zip(spaces.batches, recoveries, strict=True)):
        own = np.split(
            recover(np.concatenate([rotation[number], p[number]], axis=1)),
            [2 * batch.cells.n],
            axis=1,
        )
        rotation[number] = np.concatenate([own[0], rotation[number]], axis=1)
        p[number] = np.concatenate([own[1], p[number]], axis=1)
    return rotation, p, of_rotation.size + of_p.size, system.iterations
