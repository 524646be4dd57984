"""A case solved on one mesh at one degree."""

from ..model.case import Case
from ..parallel import Comm
from ..problem.loads import actions
from ..problem.part import Part
from ..results.solution import Solution
from .loading import factors_of, only_combined
from .modes import expected_solves, solve_modes
from .operator import Operator
from .statics import solve_statics


def operator_for(comm: Comm, case: Case, part: Part, further: int = 0) -> Operator:
    """Collective. It expects the case's own solves, and so many further ones."""
    solves = len(case.load_cases) + expected_solves(case) + further
    return Operator(comm, part, case.solver, solves, len(case.load_cases))


def statics_on(operator: Operator, case: Case) -> Solution:
    """Collective."""
    solved = solve_statics(operator, actions(case), factors_of(case), only_combined(case))
    return Solution(case, operator.part.whole, solved, None, [*solved.warnings], [], {})


def add_modes(operator: Operator, solution: Solution) -> None:
    """Collective. This is the last use of the operator, which may keep a shift."""
    solution.modes = modes = solve_modes(operator, solution.case)
    solution.solved.unknowns, solution.solved.method = operator.unknowns, operator.method
    solution.warnings += modes.warnings
    solution.notes += operator.notices + modes.notes
