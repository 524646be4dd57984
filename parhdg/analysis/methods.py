"""Which linear solver a plate gets, and which it cannot have."""

from .. import kernel
from ..errors import InputError
from ..linalg import stack
from ..linalg.solvers import is_steered
from ..model.entries import SolverSettings
from ..parallel import Comm
from ..problem.part import Whole
from . import memory

_MANY_LOADS = 4  # from here on, the stages are factored once instead of iterated for each
_FEW_RANKS = 4  # whose seam rank 0 can factor alone
_KRYLOV_OPTIONS = ("ksp_", "poisson_", "saddle_", "coupled_")


def choose_methods(
    comm: Comm, whole: Whole, solves: int, settings: SolverSettings, cases: int = 1
) -> list[str]:
    """Collective. The methods to try in turn. docs/performance.md has the reasons.

    `solves` is how many loads are expected, and `cases` how many of them are kept at once.
    """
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
        mesh = whole.cells, whole.sides / whole.cells, settings.degree
        return memory.needed(*mesh, whole.coupled, method == "direct", cases)

    have = memory.available(comm)
    if petsc is None or whole.single:
        methods = ["direct"]
    elif settings.method != "auto":
        methods = [settings.method]
    elif need("direct") > 0.7 * have:
        methods = ["iterative"]
    elif _factoring_pays(comm, whole, solves, petsc.mumps):
        methods = ["direct"]
    else:  # whoever steers the Krylov solvers wants to see them fail
        methods = ["iterative"] if stack.petsc_arguments else ["iterative", "direct"]
    memory.refuse_unless_fits(need(methods[0]), have, whole.cells, settings.degree, cases)
    return methods


def _factoring_pays(comm: Comm, whole: Whole, solves: int, mumps: bool) -> bool:
    if is_steered("direct_"):
        return True
    if is_steered(*_KRYLOV_OPTIONS):
        return False
    able = mumps or (kernel.library is not None and comm.size <= _FEW_RANKS)
    return able and (whole.coupled or solves >= _MANY_LOADS)
