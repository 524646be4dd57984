"""A solved case: its load cases, combinations and envelopes."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..arrays import Floats
from ..model.case import Case
from ..problem.outlines import Outlines
from ..problem.part import Whole
from .cuts import Cuts
from .envelopes import envelope
from .modes import Modes
from .peaks import Search
from .result import Common, Result
from .solved import Solved


@dataclass
class Solution:
    """What it works out on first use is collective, until `complete` has been called."""

    case: Case
    whole: Whole
    solved: Solved
    outlines: Outlines | None  # on rank 0
    warnings: list[str]
    notes: list[str]  # the mesh's repairs, and solvers that stood in for others
    seconds: dict[str, float]
    accuracy: dict[str, Any] | None = None
    modes: Modes = field(default_factory=Modes)

    @property
    def factors(self) -> dict[str, Floats]:
        """For each load case and then each combination, a factor for each column of `solved`."""
        return self.solved.factors

    @cached_property
    def results(self) -> dict[str, Result]:
        return {name: Result(name, self._common) for name in self.factors}

    @cached_property
    def envelopes(self) -> dict[str, dict[str, Any]]:
        return {
            name: envelope({each: self.results[each] for each in names})
            for name, names in self.case.envelopes.items()
        }

    @cached_property
    def _common(self) -> Common:
        return Common(self.case, self.whole, self.solved)

    @property
    def search(self) -> Search:
        return self._common.search

    @property
    def cuts(self) -> Cuts:
        return self._common.cuts

    def complete(self) -> None:
        """Collective. Afterwards one rank alone may read any value."""
        for result in self.results.values():
            for name in ("extremes", "probes", "sections"):
                getattr(result, name)
        vars(self._common).pop("search", None)  # it is as large as the mesh
