"""Results along a section, a beam or a wall, and their CSV files."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Floats, Ints
from ..problem.members.beam_forces import FORCES, BeamForces
from ..results.members import member_values
from ..results.solution import Solution
from ..results.walls import Wall, walls
from ..text import printable
from . import sections

_SAMPLES = 400


@dataclass
class Diagram:
    kind: str  # section, beam or wall
    name: str
    columns: Sequence[str]
    distance: Floats  # (samples,)
    points: Floats  # (samples, 2)
    values: dict[str, Floats]  # for each result (samples, columns), NaN off the plate
    breaks: Ints  # the samples at which a further stretch starts


def diagrams(solution: Solution) -> Iterator[Diagram]:
    """Collective. One at a time, alike on all ranks."""
    if not solution.factors:
        return
    for section in solution.case.section:
        profile = sections.profile(solution, section)
        yield Diagram("section", section.name, sections.COLUMNS, *profile, np.zeros(0, int))
    values = member_values(solution.solved)
    for name, beam in solution.solved.members.beams.items():
        rows = {result: values @ factors for result, factors in solution.factors.items()}
        yield _along("beam", name, FORCES, beam, rows)
    for number, wall in walls(solution.solved).items():
        name = solution.whole.reactions[number]
        yield _along("wall", name, ("reaction", "force", "total"), wall, solution.factors)


def _along(
    kind: str, name: str, columns: Sequence[str], line: BeamForces | Wall, rows: dict[str, Floats]
) -> Diagram:
    steps = int(np.clip(_SAMPLES // len(line.stretch), 4, 32))
    values = {}
    for result, row in rows.items():
        distance, points, values[result] = line.diagram(row, steps)
    breaks = (steps + 1) * (1 + np.flatnonzero(np.diff(line.stretch)))
    return Diagram(kind, name, columns, distance, points, values, breaks)


def write_csv(path: Path, diagram: Diagram) -> None:
    row = ",%.15g" * (3 + len(diagram.columns))
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerow(["result", "distance", "x", "y", *diagram.columns])
        for name, values in diagram.values.items():
            label = _as_text(name)
            table = np.column_stack([diagram.distance, diagram.points, values + 0.0]).tolist()
            file.writelines(f"{label}{(row % tuple(r)).replace('nan', '')}\r\n" for r in table)


def _as_text(name: str) -> str:
    """A quoted field. An apostrophe keeps a spreadsheet from running a name as a formula."""
    text, field = printable(name).replace("\n", "\\n"), io.StringIO()
    safe = f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
    csv.writer(field, lineterminator="").writerow([safe])
    return field.getvalue()
