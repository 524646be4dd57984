"""Modes in the results folder: a VTK file for each, a sheet of plots, and their tables."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from .. import progress
from ..results.modes import Mode
from ..results.solution import Solution
from . import vtk
from .digits import supported
from .folder import Staging
from .names import Names

Table = tuple[str, list[str], list[list[str]]]  # title, header, rows

_MOST_DRAWN = 24


def tables(summary: dict[str, Any]) -> list[Table]:
    found = []
    if modes := summary.get("modes"):
        shares = [mode["effective_mass"] for mode in modes]
        columns = {
            "frequency": [_shown(mode, "frequency") for mode in modes],
            **_errors(modes),
            "effective mass": [f"{share:.1%}" for share in shares],
            "so far": [f"{share:.1%}" for share in accumulate(shares)],
            "modal mass": [f"{mode['modal_mass']:.4g}" for mode in modes],
        }
        found.append(_table(f"Natural frequencies, of a mass of {summary['mass']:.6g}", columns))
    if modes := summary.get("buckling"):
        columns = {"factor": [_shown(mode, "factor") for mode in modes], **_errors(modes)}
        found.append(_table("Buckling factors", columns))
    return found


def _shown(mode: dict[str, float], key: str) -> str:
    return supported(mode[key], mode.get("error", 0.0))


def _errors(modes: list[dict[str, float]]) -> dict[str, list[str]]:
    return {"error": [f"{mode['error']:.1e}" for mode in modes]} if "error" in modes[0] else {}


def _table(title: str, columns: dict[str, list[str]]) -> Table:
    rows = zip(*columns.values(), strict=True)
    return title, ["mode", *columns], [[str(number), *row] for number, row in enumerate(rows, 1)]


def write_modes(solution: Solution, staging: Staging, names: Names, plots: bool) -> dict[str, str]:
    """Collective. Gives the title and the file name of each sheet."""
    sheets, modes = {}, solution.modes
    kinds: list[tuple[Sequence[Mode], str, str, str]] = [
        (modes.vibration, "mode", "modes", "Modes of vibration"),
        (modes.buckling, "buckling", "buckling", "Buckling modes"),
    ]
    for found, each, together, title in kinds:
        for number, mode in enumerate(found, 1):
            stem = names.stem(f"{each}-{number:0{len(str(len(found)))}}", vtk.ENDINGS)
            vtk.write_fields(staging, stem, mode.fields, mode.factors)
        if found and plots:
            sheets[title] = f"{names.stem(together, ['.png'])}.png"
            _write_sheet(solution, found, title, staging, sheets[title])
    return sheets


def _write_sheet(
    solution: Solution, modes: Sequence[Mode], title: str, staging: Staging, name: str
) -> None:
    """All ranks sample the shapes, and rank 0 draws."""
    from .raster import Raster

    progress.report(f"Plotting the {title.lower()}")
    if len(modes) > _MOST_DRAWN:
        title, modes = f"{title}, the first {_MOST_DRAWN} of {len(modes)}", modes[:_MOST_DRAWN]
    raster = Raster(modes[0].fields, solution.whole.bounds)
    grids = [raster.sample(mode.factors)["deflection"].copy() for mode in modes]
    with staging.writing():
        if solution.outlines:
            from .pictures import structure_lines
            from .plots.backdrop import Structure
            from .plots.modes import draw_modes

            structure = Structure(solution.case.title, *structure_lines(solution))
            staging.file(name).write_bytes(draw_modes(structure, raster, title, modes, grids))
