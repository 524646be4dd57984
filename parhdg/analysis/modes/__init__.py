"""Vibration and buckling, as eigenproblems of the plate's static solution operator."""

from ... import progress
from ...linalg import eigen, stack
from ...model.case import Case
from ...results.modes import Modes
from ..operator import Operator
from .buckling import buckle
from .resolution import coarse
from .vibration import vibrate

__all__ = ["expected_solves", "solve_modes"]


def expected_solves(case: Case) -> int:
    """About how many loads the modes will put on the operator."""
    return sum(30 + 4 * table.modes for table in (case.vibration, case.buckling) if table)


def solve_modes(operator: Operator, case: Case) -> Modes:
    """Collective. The operator may keep a shift afterwards, so statics comes first."""
    modes = Modes()
    if (case.vibration or case.buckling) and not stack.slepc():
        modes.notes.append(eigen.NO_SLEPC)
        progress.notice(eigen.NO_SLEPC)
    if case.buckling:
        buckle(operator, case.buckling, bool(case.beam), modes)
    if case.vibration:
        vibrate(operator, case, case.vibration, modes)
    if case.solver.accuracy is None:
        modes.warnings += coarse("vibration", modes.vibration) + coarse("buckling", modes.buckling)
    return modes
