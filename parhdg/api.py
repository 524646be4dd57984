"""Solving a case from Python."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from .analysis.run import analyse
from .errors import InputError
from .linalg import stack
from .model.case import Case
from .parallel import Comm, abort_on_uncaught_errors
from .results.result import Result
from .results.solution import Solution
from .text import suggestion


class Results(Mapping[str, Result]):
    """The `Result` of each load case and combination, by name."""

    def __init__(self, solution: Solution) -> None:
        self._solution = solution
        self.warnings = solution.warnings
        #: with `accuracy`: what was "asked" and "estimated", whether it was "reached", the "steps"
        self.accuracy = solution.accuracy
        #: the modes of vibration and of buckling, lowest first
        self.modes, self.buckling = solution.modes.vibration, solution.modes.buckling

    @property
    def envelopes(self) -> dict[str, dict[str, Any]]:
        """For each envelope, the least and greatest values, and the "result" that gives each."""
        return self._solution.envelopes

    def __getitem__(self, name: str) -> Result:
        if name not in self._solution.results:
            raise KeyError(
                f'There is no "{name}" among {", ".join(self)}.{suggestion(str(name), self)}'
            )
        return self._solution.results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._solution.results)

    def __len__(self) -> int:
        return len(self._solution.results)

    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        from .output.summary import summary

        return summary(self._solution)

    def write(self, folder: str | os.PathLike[str], plots: bool = True) -> None:
        """Collective. Write summary.json, the VTK files, the sections and the plots."""
        from .output.write import write

        write(self._solution, Path(folder), plots)


def solve(case: Case, comm: Comm = None) -> Results:
    """Collective over `comm`, which is MPI.COMM_WORLD unless given. Rank 0 makes the mesh."""
    if not isinstance(case, Case):
        raise InputError(
            "solve() takes a parhdg.Case; parhdg.load_case(path) reads one from a file."
        )
    comm = stack.world() if comm is None else comm
    abort_on_uncaught_errors(comm)
    solution = analyse(comm, case)
    solution.complete()
    return Results(solution)
