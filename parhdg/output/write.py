"""Everything that goes into the results folder."""

import json
import time
from pathlib import Path
from typing import Any

from .. import progress
from ..results.solution import Solution
from . import sections, vtk
from .folder import SUMMARY, Staging, require_writable
from .names import Names
from .summary import summary

_RESULT_ENDINGS = (*vtk.ENDINGS, "-deflection.png", "-moments.png", "-shear.png")


def write(solution: Solution, folder: Path, plots: bool) -> None:
    """Collective."""
    start = time.perf_counter()
    comm = solution.solved.fields.comm
    folder, plots = comm.bcast((folder, plots))
    require_writable(comm, folder)
    content = summary(solution)
    with progress.spoken_by_rank_0(comm), Staging(comm, folder) as staging:
        names = Names([SUMMARY, "mesh.png", *comm.bcast(_inputs_in(staging.folder, solution))])
        stems = {name: names.stem(name, _RESULT_ENDINGS) for name in solution.results}
        progress.report("Writing the results")
        for name, stem in stems.items():
            vtk.write_fields(staging, stem, solution.solved.fields, solution.factors[name])
        for section in solution.case.section:
            stem = names.stem(f"section-{section.name}", (".csv", ".png"))
            _write_section(solution, sections.profile(solution, section), staging, stem, plots)
        if plots:
            _write_plots(solution, staging, stems)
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


def _write_section(
    solution: Solution, profile: sections.Profile, staging: Staging, stem: str, plots: bool
) -> None:
    with staging.writing():
        if staging.comm.rank == 0:
            sections.write_csv(staging.file(f"{stem}.csv"), profile)
            if plots:
                from .plots.section import draw_section

                staging.file(f"{stem}.png").write_bytes(draw_section(solution.case.title, profile))


def _write_plots(solution: Solution, staging: Staging, stems: dict[str, str]) -> None:
    """All ranks sample the fields, and rank 0, which has the outlines, draws."""
    from .raster import Raster

    progress.report("Plotting the mesh")
    raster = Raster(solution.solved.fields, solution.whole.bounds)
    with staging.writing():
        if solution.outlines:
            from .plots.contours import Contours
            from .plots.model import draw_model

            contours = Contours(solution.case, solution.outlines, raster)
            picture = draw_model(solution.case, solution.outlines, solution.whole.cells)
            staging.file("mesh.png").write_bytes(picture)
    for name, stem in stems.items():
        progress.report(f'Plotting "{name}"')
        values = raster.sample(solution.factors[name])
        with staging.writing():
            if solution.outlines:
                for subject, picture in contours.draw(solution.results[name], values):
                    staging.file(f"{stem}-{subject}.png").write_bytes(picture)
