"""A case from its description to its solution."""

import time

from .. import parallel, progress
from ..linalg import stack
from ..messages import Messages
from ..model.case import Case
from ..parallel import Comm
from ..problem.bind import bind
from ..problem.loads import actions
from ..problem.outlines import Outlines
from ..problem.part import Part
from ..problem.prepare import prepare
from ..results.solution import Solution
from . import memory
from .hand_out import hand_out
from .loading import factors_of, only_combined
from .modes import expected_solves, solve_modes
from .operator import Operator
from .statics import solve_statics


def analyse(comm: Comm, case: Case) -> Solution:
    """Collective."""
    stack.require(comm)
    with progress.spoken_by_rank_0(comm):
        start = time.perf_counter()
        messages = Messages(case.source)
        part, outlines = _prepare(comm, case, messages)
        meshed = time.perf_counter()
        progress.report(f"Integrating on {part.whole.cells:,} cells at degree {case.solver.degree}")
        solves = len(case.load_cases) + expected_solves(case)
        with messages.about(), Operator(comm, part, case.solver, solves) as operator:
            solved = solve_statics(operator, actions(case), factors_of(case), only_combined(case))
            modes = solve_modes(operator, case)
            solved.unknowns, solved.method = operator.unknowns, operator.method
        progress.report("Finding the extremes")
        solution = Solution(
            case,
            part.whole,
            solved,
            outlines,
            messages.warnings + solved.warnings + modes.warnings,
            messages.notes + solved.notices + modes.notes,
            {},
        )
        solution.modes = modes
        _warn_of_large_deflections(solution)
    solution.seconds = comm.bcast({"mesh": meshed - start, "solve": time.perf_counter() - meshed})
    return solution


def _prepare(comm: Comm, case: Case, messages: Messages) -> tuple[Part, Outlines | None]:
    """Rank 0 meshes the plate and hands it out. The whole mesh lives no longer than this call."""
    have = memory.available(comm)
    problem = outlines = None
    with parallel.together(comm):
        if comm.rank == 0:
            progress.report("Reading the mesh" if case.mesh.file else "Meshing")
            with messages.about("mesh"):
                cells, degree = case.mesh.estimated_cells(), case.solver.degree
                least = memory.needed(cells, 3, degree, coupled=False, direct=False)
                memory.refuse_unless_fits(least, have, cells, degree)
            problem, outlines = bind(*prepare(case, messages), messages)
    messages.warnings, messages.notes = comm.bcast((messages.warnings, messages.notes))
    with messages.about("mesh"):
        return hand_out(comm, problem, case.mesh.refine, case.solver.degree), outlines


def _warn_of_large_deflections(solution: Solution) -> None:
    def sag(name: str) -> float:
        ends = solution.results[name].extremes["deflection"]
        return ends["max"]["value"] - ends["min"]["value"]

    worst = max(solution.results, key=sag, default=None)
    if worst and sag(worst) > solution.whole.thinnest / 2:
        solution.warnings.append(
            f'The deflection of "{worst}", {sag(worst):.3g}, exceeds half the thickness, where '
            "linear plate theory ceases to hold. Are the units consistent?"
        )
