"""A case from its description to its solution."""

import time

from .. import parallel, progress
from ..linalg import stack
from ..mesh.build import build_mesh
from ..model.case import Case
from ..parallel import Comm
from . import memory
from .bind import bind
from .loads import actions
from .problem import Part, distribute
from .remarks import Remarks
from .sketch import Sketch
from .solution import Solution
from .solve import solve_part


def analyse(comm: Comm, case: Case) -> Solution:
    """Collective."""
    stack.require(comm)
    with progress.spoken_by_rank_0(comm):
        start = time.perf_counter()
        remarks = Remarks(case.source)
        part, sketch = _prepare(comm, case, remarks)
        meshed = time.perf_counter()
        progress.report(f"Integrating on {part.facts.cells:,} cells at degree {case.solver.degree}")
        with remarks.about():
            solved = solve_part(comm, part, actions(case), len(case.load_cases), case.solver)
        progress.report("Finding the extremes")
        solution = Solution(
            case, part.facts, solved, sketch, remarks.warnings, remarks.notes + solved.notices, {}
        )
        _warn_of_large_deflections(solution)
    solution.seconds = comm.bcast({"mesh": meshed - start, "solve": time.perf_counter() - meshed})
    return solution


def _prepare(comm: Comm, case: Case, remarks: Remarks) -> tuple[Part, Sketch | None]:
    """Rank 0 meshes the plate and hands it out. The whole mesh lives no longer than this call."""
    have = memory.available(comm)
    problem = sketch = None
    with parallel.together(comm):
        if comm.rank == 0:
            progress.report("Reading the mesh" if case.mesh.file else "Meshing")
            with remarks.about("mesh"):
                cells, degree = case.mesh.estimated_cells(), case.solver.degree
                least = memory.needed(cells, 3, degree, coupled=False, direct=False)
                memory.refuse_unless_fits(least, have, cells, degree)
                mesh = build_mesh(case)
            remarks.notes = mesh.notes
            problem, sketch = bind(case, mesh, remarks)
    remarks.warnings, remarks.notes = comm.bcast((remarks.warnings, remarks.notes))
    return distribute(comm, problem), sketch


def _warn_of_large_deflections(solution: Solution) -> None:
    def sag(name: str) -> float:
        ends = solution.results[name].extremes["deflection"]
        return ends["max"]["value"] - ends["min"]["value"]

    worst = max(solution.results, key=sag)
    if sag(worst) > solution.facts.thinnest / 2:
        solution.warnings.append(
            f'The deflection of "{worst}", {sag(worst):.3g}, exceeds half the thickness, where '
            "linear plate theory ceases to hold. Are the units consistent?"
        )
