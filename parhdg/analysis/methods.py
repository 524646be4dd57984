"""Which linear solver a plate gets, and which it cannot have."""

from ..errors import InputError
from ..linalg import stack
from ..model.entries import SolverSettings
from ..parallel import Comm
from ..problem.part import Whole
from . import memory

_MANY_CASES = 4  # from here on, factoring once is faster than iterating for each


def choose_methods(comm: Comm, whole: Whole, cases: int, settings: SolverSettings) -> list[str]:
    """Collective. The methods to try in turn. docs/performance.md has the reasons."""
    reason = "soil, columns, other members or supports on separate loops, and so one coupled system"
    if whole.coupled and settings.scheme == "published":
        raise InputError(f'solver.scheme: this plate has {reason}, which needs "symmetric".')
    if settings.method == "schur-cg" and whole.coupled:
        raise InputError(
            f'solver.method: "schur-cg" solves the stages, but this plate has {reason}. Use "auto".'
        )
    if settings.method == "schur-cg" and not whole.rotation_held:
        raise InputError(
            'solver.method: "schur-cg" inverts the block B11, which is singular with these '
            'supports: they leave the rotation field a rigid motion. Use "auto".'
        )
    petsc = stack.require(comm)
    if petsc is None and settings.method not in ("auto", "direct"):
        raise InputError(
            f'solver.method: "{settings.method}" needs PETSc. Use "auto". {stack.GET_PETSC}'
        )

    def need(method: str) -> float:
        sides = whole.sides / whole.cells
        return memory.needed(whole.cells, sides, settings.degree, whole.coupled, method == "direct")

    have = memory.available(comm)
    if petsc is None or whole.single:
        methods = ["direct"]
    elif settings.method != "auto":
        methods = [settings.method]
    elif need("direct") > 0.7 * have:
        methods = ["iterative"]
    elif petsc.mumps and (whole.coupled or cases >= _MANY_CASES):
        methods = ["direct"]
    else:  # whoever steers the Krylov solvers wants to see them fail
        methods = ["iterative"] if stack.petsc_arguments else ["iterative", "direct"]
    memory.refuse_unless_fits(need(methods[0]), have, whole.cells, settings.degree)
    return methods
