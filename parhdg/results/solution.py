"""A solved case: its load cases and combinations, each with its fields and reactions."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, place
from ..errors import InputError
from ..model.case import Case
from ..problem.outlines import Outlines
from ..problem.part import Whole
from .fields import QUANTITIES
from .solved import Solved


class Values(NamedTuple):
    """Results at points: each is an array with an entry for each point."""

    deflection: Floats
    rx: Floats
    ry: Floats
    mxx: Floats
    myy: Floats
    mxy: Floats
    qx: Floats
    qy: Floats
    m1: Floats  # principal moments, m1 >= m2
    m2: Floats
    shear: Floats  # |Q|
    von_mises: Floats  # at the surfaces


class Result:
    """One load case or combination. Every call is collective, and gives all ranks one answer."""

    def __init__(
        self, name: str, factors: Floats, case: Case, whole: Whole, solved: Solved
    ) -> None:
        self.name = name
        self.total_load = float(solved.loads @ factors)
        self.reactions = dict(
            zip(whole.reactions, (solved.reactions @ factors).tolist(), strict=True)
        )
        self.total_reaction = sum(self.reactions.values())
        size = float(solved.magnitudes @ abs(factors))
        #: |total_reaction − total_load|, over the sum of the loads without their signs
        self.imbalance = abs(self.total_reaction - self.total_load) / size if size else 0.0
        self._factors, self._fields = factors, solved.fields

        with np.errstate(all="ignore"):
            extremes = solved.fields.extremes(factors)
        if not np.isfinite(extremes).all():
            raise InputError(f'The results of "{name}" overflow. Check its loads and factors.')
        found = extremes.tolist()
        #: for each quantity, "min" and "max", each with its "value" and its place "at"
        self.extremes: dict[str, dict[str, dict[str, Any]]] = {
            quantity: {
                end: {"value": row[0], "at": row[1:]}
                for end, row in zip(("min", "max"), rows, strict=True)
            }
            for quantity, rows in zip(QUANTITIES, found, strict=True)
        }
        rows = (
            np.stack(self.at([probe.at for probe in case.probe]), axis=1).tolist()
            if case.probe
            else []
        )
        #: for each probe, each quantity
        self.probes: dict[str, dict[str, float]] = {
            probe.name: dict(zip(QUANTITIES, row, strict=True))
            for probe, row in zip(case.probe, rows, strict=True)
        }

    def at(self, points: ArrayLike) -> Values:
        """The results at points (..., 2). On an edge or a vertex, the mean of the cells there."""
        try:
            given = np.asarray(points, float)
        except (TypeError, ValueError):
            given = np.array(np.nan)
        if given.size == 0:
            given = np.zeros((0, 2))
        if given.shape[-1:] != (2,) or not np.isfinite(given).all():
            raise InputError("Points must be pairs of finite numbers, as in [(x, y), ...].")
        flat = np.ascontiguousarray(given.reshape(-1, 2))
        comm, digest = self._fields.comm, (len(flat), hash(tuple(flat.sum(axis=0))))
        if comm.allreduce(digest != comm.bcast(digest)):
            raise InputError("at() is collective: every rank must ask for the same points.")
        located = self._fields.locate(flat)
        if not located.sharing.all():
            raise InputError(f"{place(flat[np.argmin(located.sharing)])} is outside the plate.")
        values = self._fields.at(located, self._factors)
        return Values(*values.T.reshape(len(QUANTITIES), *given.shape[:-1]))

    def __repr__(self) -> str:
        return f"<parhdg.Result {self.name!r}>"


@dataclass
class Solution:
    case: Case
    whole: Whole
    solved: Solved
    outlines: Outlines | None  # on rank 0
    warnings: list[str]
    notes: list[str]  # the mesh's repairs, and solvers that stood in for others
    seconds: dict[str, float]

    @property
    def factors(self) -> dict[str, Floats]:
        """For each load case and then each combination, a factor for each column of `solved`."""
        return self.solved.factors

    @cached_property
    def results(self) -> dict[str, Result]:
        return {
            name: Result(name, row, self.case, self.whole, self.solved)
            for name, row in self.factors.items()
        }
