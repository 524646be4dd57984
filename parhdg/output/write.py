"""Everything that goes into the results folder."""

import json
import time
from pathlib import Path
from typing import Any

from .. import progress
from ..results.solution import Solution
from . import sheets, vtk
from .diagrams import diagrams, write_csv
from .folder import SUMMARY, Staging, require_writable
from .names import Names
from .pictures import Pictures
from .report import REPORT, Contents, write_report
from .summary import summary
from .tables import Table


def write(solution: Solution, folder: Path, plots: bool) -> None:
    """Collective."""
    start = time.perf_counter()
    comm = solution.solved.fields.comm
    folder, plots = comm.bcast((folder, plots))
    require_writable(comm, folder)
    content = summary(solution)
    with progress.spoken_by_rank_0(comm), Staging(comm, folder) as staging:
        inputs = comm.bcast(_inputs_in(staging.folder, solution))
        names = Names([SUMMARY, REPORT, "mesh.png", *inputs])
        endings = (*vtk.ENDINGS, *sheets.ENDINGS)
        stems = {n: names.stem(n, endings) for n in (*solution.results, *solution.envelopes)}
        contents = Contents(stems)
        progress.report("Writing the results")
        _write_vtk(solution, staging, stems)
        pictures = Pictures(solution, staging, content["results"]) if plots else None
        contents.charts = _write_diagrams(solution, staging, names, pictures)
        if pictures:
            pictures.add_sheets(stems)
            pictures.draw()
        if solution.modes:
            from .modes import tables, write_modes

            contents.modes = write_modes(solution, staging, names, plots)
            contents.mode_tables = [Table(*each, ">" * len(each[1])) for each in tables(content)]
        with staging.writing():
            if comm.rank == 0:
                case = solution.outlines.case if solution.outlines else solution.case
                write_report(staging.file(REPORT), case, content, contents)
        entries = staging.entries()
        content["files"] = sorted(name for name, _ in entries)
        content["seconds"]["output"] = time.perf_counter() - start
        staging.publish(entries, _encoded(content))


def _encoded(content: dict[str, Any]) -> bytes:
    text = json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False)
    return f"{text}\n".encode("utf-8", "backslashreplace")


def _inputs_in(folder: Path, solution: Solution) -> list[str]:
    """A mesh file in the results folder must keep its name, or the next run would misread."""
    file = solution.case.mesh.file
    return [file.name] if file and file.parent.resolve() == folder else []


def _write_vtk(solution: Solution, staging: Staging, stems: dict[str, str]) -> None:
    fields, factors = solution.solved.fields, solution.factors
    for name, row in factors.items():
        vtk.write_fields(staging, stems[name], fields, row)
    for name, results in solution.case.envelopes.items():
        vtk.write_envelope(staging, stems[name], fields, [factors[each] for each in results])


def _write_diagrams(
    solution: Solution, staging: Staging, names: Names, pictures: Pictures | None
) -> dict[str, str]:
    """The ranks write the CSV files in turn. Gives the pictures' names by their titles."""
    comm, charts = staging.comm, {}
    for number, diagram in enumerate(diagrams(solution)):
        stem = names.stem(f"{diagram.kind}-{diagram.name}", (".csv", ".png"))
        with staging.writing():
            if comm.rank == number % comm.size:
                write_csv(staging.file(f"{stem}.csv"), diagram)
        if pictures:
            pictures.add_chart(stem, diagram)
            charts[f"{diagram.kind} {diagram.name}"] = f"{stem}.png"
    return charts
