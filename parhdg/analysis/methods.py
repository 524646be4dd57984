"""Which linear solver a plate gets, and which it cannot have."""

from ..errors import InputError
from ..linalg import stack
from ..model.entries import SolverSettings
from ..parallel import Comm
from . import memory
from .problem import Facts

_MANY_CASES = 4  # from here on, factoring once is faster than iterating for each


def choose_methods(comm: Comm, facts: Facts, cases: int, settings: SolverSettings) -> list[str]:
    """Collective. The methods to try in turn. docs/performance.md has the reasons."""
    reason = "soil, columns or supports on separate loops, and so one coupled system"
    if facts.coupled and settings.scheme == "published":
        raise InputError(f'solver.scheme: this plate has {reason}, which needs "symmetric".')
    if settings.method == "schur-cg" and facts.coupled:
        raise InputError(
            f'solver.method: "schur-cg" solves the stages, but this plate has {reason}. Use "auto".'
        )
    if settings.method == "schur-cg" and not facts.rotation_held:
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
        sides = facts.sides / facts.cells
        return memory.needed(facts.cells, sides, settings.degree, facts.coupled, method == "direct")

    have = memory.available(comm)
    if petsc is None or facts.single:
        methods = ["direct"]
    elif settings.method != "auto":
        methods = [settings.method]
    elif need("direct") > 0.7 * have:
        methods = ["iterative"]
    elif petsc.mumps and (facts.coupled or cases >= _MANY_CASES):
        methods = ["direct"]
    else:  # whoever steers the Krylov solvers wants to see them fail
        methods = ["iterative"] if stack.petsc_arguments else ["iterative", "direct"]
    memory.refuse_unless_fits(need(methods[0]), have, facts.cells, settings.degree)
    return methods
