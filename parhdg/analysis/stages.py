"""The three stages, which are exact where one loop of edges holds the plate and nothing else does.

Each is condensed cell by cell, solved on its traces, and recovered.
"""

from collections.abc import Iterable
from contextlib import ExitStack
from functools import partial

import numpy as np

from .. import progress
from ..arrays import Floats
from ..hdg import forms
from ..hdg.batches import Batch, Batches
from ..hdg.condense import Recovery, condense_definite, condense_saddle
from ..hdg.dense import inner
from ..hdg.vector import ROTATION, P, R, Vector, W
from ..linalg import shifts
from ..linalg.solvers import Solvers
from ..linalg.system import System
from ..parallel import together


class Stages:
    def __init__(self, solvers: Solvers, opened: ExitStack, published: bool) -> None:
        """The systems live until `opened` closes."""
        spaces = solvers.spaces
        self.batches, self.published = spaces.batches, published
        scalars, traces = spaces.w(alone=True), [spaces.rotation(), spaces.p()]
        self.unknowns = sum(space.unknowns for space in (scalars, *traces, scalars))
        progress.report("Building the stages")
        first = opened.enter_context(solvers.system("Poisson", [scalars]))
        self._poisson = _Poisson(first, self.batches)
        second = opened.enter_context(solvers.system("saddle-point", traces))
        self._saddle = _Saddle(second, self.batches)
        self._report = progress.report

    @property
    def iterations(self) -> dict[str, int]:
        return {
            "poisson": self._poisson.system.iterations,
            "saddle": self._saddle.system.iterations,
        }

    def solve(self, loads: Vector) -> Vector:
        batches, numbers, columns = self.batches, range(len(self.batches)), loads.columns
        report, self._report = self._report, lambda text: None  # only the first solve speaks
        report("Stage 1 of 3: the shear force's potential")
        r = self._poisson.solve((loads[W, i] for i in numbers), columns)
        slopes = [forms.gradient(b.cells) @ values for b, values in zip(batches, r, strict=True)]

        report("Stage 2 of 3: the rotation")
        rotation, p = self._saddle.solve(loads, slopes)

        report("Stage 3 of 3: the deflection")
        w = self._poisson.solve(
            (
                loads[R, i]
                + forms.deflection_load(
                    b.cells, b.material, slopes[i], rotation[i][:, : 2 * b.cells.n], self.published
                )
                for i, b in enumerate(batches)
            ),
            columns,
        )
        unknowns = loads.like()
        for field, values in ((R, r), (ROTATION, rotation), (P, p), (W, w)):
            unknowns.parts |= {(field, i): values[i] for i in numbers}
        return unknowns


class _Poisson:
    """a(u, s) = load(s): stages 1 and 3 share this matrix and its preconditioner."""

    def __init__(self, system: System, batches: Batches) -> None:
        self.system, self.condensed = system, []
        with together(system.comm):
            for number, batch in enumerate(batches):
                form = forms.a(batch.cells, batch.material)
                matrix, condensed = condense_definite(form, batch.cells.n)
                system.add(number, {(0, 0): matrix})
                self.condensed.append(condensed)

    def solve(self, loads: Iterable[Floats], columns: int) -> list[Floats]:
        loaded = [form.loaded(load) for form, load in zip(self.condensed, loads, strict=True)]
        (solved,) = self.system.solve([[load for load, _ in loaded]], columns)
        return [
            np.concatenate([recover(traces), traces], axis=1)
            for (_, recover), traces in zip(loaded, solved, strict=True)
        ]


class _Saddle:
    """A(θ, φ) + b(φ, p) = (S G r, φ) + (f, φ) and b(θ, q) − c(p, q) = load(q)."""

    def __init__(self, system: System, batches: Batches) -> None:
        self.system, self.batches = system, batches
        self.condensed: list[Recovery] = []  # for a unit load on each of the cell's own θ
        with together(system.comm):
            for number, batch in enumerate(batches):
                n = batch.cells.n
                units = np.broadcast_to(np.eye(2 * n), (batch.cells.count, 2 * n, 2 * n))
                (B11, B12, B22), recovery = condense_saddle(*_saddle_forms(batch), units, n)
                mean_of_p = recovery.extension[:, 2 * n, B11.shape[1] :]
                added = partial(shifts.of_stage_2, batch, mean_of_p, 0, 1)
                system.add(number, {(0, 0): B11, (0, 1): B12, (1, 1): B22}, added)
                self.condensed.append(recovery)

    def solve(self, loads: Vector, slopes: list[Floats]) -> tuple[list[Floats], list[Floats]]:
        recoveries, rotation_loads, p_loads = [], [], []
        for number, (batch, units) in enumerate(zip(self.batches, self.condensed, strict=True)):
            n, on_rotation, on_p = batch.cells.n, loads[ROTATION, number], loads[P, number]
            own = on_rotation[:, : 2 * n] + forms.rotation_load(
                batch.cells, batch.material, slopes[number]
            )
            particular = units.particular @ own
            if (P, number) in loads.parts and on_p[:, :n].any():
                particular += _answer_to_p(batch, on_p[:, :n])
                own = np.concatenate([own, on_p[:, :n]], axis=1)
            recoveries.append(Recovery(units.extension, particular))
            condensed, split = units.trace_load(own, 0.0), on_rotation.shape[1] - 2 * n
            rotation_loads.append(condensed[:, :split] + on_rotation[:, 2 * n :])
            p_loads.append(condensed[:, split:] + on_p[:, n:])
        rotation, p = self.system.solve([rotation_loads, p_loads], loads.columns)
        for number, (batch, recover) in enumerate(zip(self.batches, recoveries, strict=True)):
            own, n = recover(np.concatenate([rotation[number], p[number]], axis=1)), batch.cells.n
            rotation[number] = np.concatenate([own[:, : 2 * n], rotation[number]], axis=1)
            p[number] = np.concatenate([own[:, 2 * n :], p[number]], axis=1)
        return rotation, p


def _saddle_forms(batch: Batch) -> tuple[Floats, Floats, Floats]:
    cells, material, sides = batch.cells, batch.material, batch.sides
    return forms.A(cells, material), forms.b(cells, sides), forms.c(cells, material, sides)


def _answer_to_p(batch: Batch, load: Floats) -> Floats:
    """The cell's own θ and p under a load on its own p, which few batches ever have."""
    (A, b, c), n = _saddle_forms(batch), batch.cells.n
    rotation = np.linalg.solve(A[:, : 2 * n, : 2 * n], b[:, : 2 * n, :n])
    p = -np.linalg.solve(c[:, :n, :n] + inner(b[:, : 2 * n, :n], rotation), load)
    return np.concatenate([-rotation @ p, p], axis=1)
