"""The three stages, which are exact where one loop of edges holds the plate and nothing else does.

Each is condensed cell by cell, solved on its traces, and recovered.
"""

from contextlib import ExitStack

from .. import progress
from ..arrays import Floats
from ..hdg import forms
from ..hdg.condense import Condensed, condense
from ..hdg.elimination import Fields
from ..hdg.vector import ROTATION, P, R, Vector, W
from ..linalg import shifts
from ..linalg.solvers import Solvers
from ..parallel import together


class Stages:
    def __init__(self, solvers: Solvers, opened: ExitStack, published: bool) -> None:
        """The systems live until `opened` closes."""
        spaces = solvers.spaces
        self.batches, self.published = spaces.batches, published
        scalars, traces = spaces.w(alone=True), [spaces.rotation(), spaces.p()]
        self.unknowns = sum(space.unknowns for space in (scalars, *traces, scalars))
        progress.report("Building the stages")
        self._poisson = opened.enter_context(solvers.system("Poisson", [scalars]))
        self._saddle = opened.enter_context(solvers.system("saddle-point", traces))
        with together(scalars.comm):
            self._of_poisson = [self._add_poisson(i) for i in range(len(self.batches))]
            self._of_saddle = [self._add_saddle(i) for i in range(len(self.batches))]
        self._report = progress.report

    @property
    def iterations(self) -> dict[str, int]:
        return {"poisson": self._poisson.iterations, "saddle": self._saddle.iterations}

    def _add_poisson(self, number: int) -> Condensed:
        """a(u, s) = load(s): stages 1 and 3 share this matrix."""
        batch = self.batches[number]
        fields = Fields((batch.cells.scalars,), (batch.cells.n,))
        blocks, condensed = condense({(0, 0): forms.a(batch.cells, batch.material)}, fields)
        self._poisson.add(number, blocks)
        return condensed

    def _add_saddle(self, number: int) -> Condensed:
        """A(θ, φ) + b(φ, p) = (S G r, φ) + (f, φ) and b(θ, q) − c(p, q) = load(q)."""
        batch = self.batches[number]
        cells, material, sides = batch.cells, batch.material, batch.sides
        form = {
            (0, 0): forms.A(cells, material),
            (0, 1): forms.b(cells, sides),
            (1, 1): -forms.c(cells, material, sides),
        }
        fields = Fields((cells.rotations, cells.scalars), (2 * cells.n, cells.n))
        blocks, condensed = condense(form, fields)
        self._saddle.add(
            number, blocks, lambda: shifts.of_stage_2(batch, condensed.extension_of_first(1), 0, 1)
        )
        return condensed

    def solve(self, loads: Vector) -> Vector:
        batches, columns, unknowns = self.batches, loads.columns, loads.like()
        report, self._report = self._report, lambda text: None  # only the first solve speaks

        def start(field: int, tested_by: int) -> list[Floats]:
            """A field's unknowns, which hold a load until they are solved for."""
            values = [loads[tested_by, i].copy() for i in range(len(batches))]
            unknowns.parts |= {(field, i): part for i, part in enumerate(values)}
            return values

        report("Stage 1 of 3: the shear force's potential")
        r = start(R, W)
        self._poisson.solve_condensed(self._of_poisson, list(zip(r)), columns)
        slopes = [forms.gradient(b.cells) @ values for b, values in zip(batches, r, strict=True)]

        report("Stage 2 of 3: the rotation")
        rotation, p = start(ROTATION, ROTATION), start(P, P)
        own = [values[:, : 2 * b.cells.n] for b, values in zip(batches, rotation, strict=True)]
        for batch, load, slope in zip(batches, own, slopes, strict=True):
            load += forms.rotation_load(batch.cells, batch.material, slope)
        self._saddle.solve_condensed(self._of_saddle, list(zip(rotation, p, strict=True)), columns)

        report("Stage 3 of 3: the deflection")
        w = start(W, R)
        for batch, load, slope, theta in zip(batches, w, slopes, own, strict=True):
            load += forms.deflection_load(batch.cells, batch.material, slope, theta, self.published)
        self._poisson.solve_condensed(self._of_poisson, list(zip(w)), columns)
        return unknowns
