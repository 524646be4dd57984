"""From a rank's part of a plate to its fields and reactions."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from .. import parallel
from ..arrays import Floats
from ..errors import SolverError
from ..hdg.integrals import Action
from ..model.entries import SolverSettings
from ..parallel import Comm
from ..problem.part import Part
from ..results import recover
from ..results.fields import Fields
from ..results.solved import Solved
from .equilibrium import Equilibrium, equilibrium
from .lift_off import solve_in_contact
from .loading import Loading, loading_of
from .operator import Operator


def solve_part(
    comm: Comm, part: Part, actions: Sequence[Action], cases: int, settings: SolverSettings
) -> Solved:
    """Collective. The load cases alone, named by their numbers."""
    with Operator(comm, part, settings, cases, cases) as operator:
        return solve_statics(
            operator, actions, {str(i): row for i, row in enumerate(np.eye(cases))}
        )


def solve_statics(
    operator: Operator,
    actions: Sequence[Action],
    factors: Mapping[str, Floats],
    optional: Collection[str] = (),
) -> Solved:
    """Collective. `factors` are those of each result on the load cases.

    Where soil lifts off, a result that is `optional` is left out if nothing balances it, and the
    operator keeps the contact of the last one.
    """
    if not factors:  # a case without loads has one column of zeros, and needs no solve
        loading = loading_of(operator, actions, 1)
        rest = Equilibrium(loading.vector, loading.settlements, loading.magnitudes)
        return _solved(operator, loading, rest, {})
    loading = loading_of(operator, actions, len(next(iter(factors.values()))))
    if not operator.members.contacts:
        return _solved(operator, loading, equilibrium(operator, loading), dict(factors))
    found = solve_in_contact(operator, loading, factors, optional)
    loading @= np.stack([factors[name] for name in found.contact], axis=1)
    own = dict(zip(found.contact, np.eye(len(found.contact)), strict=True))
    solved = _solved(operator, loading, found.states, own)
    solved.contact, solved.warnings = found.contact, found.warnings
    return solved


def _solved(
    operator: Operator, loading: Loading, state: Equilibrium, factors: dict[str, Floats]
) -> Solved:
    patches = []
    with parallel.together(operator.comm):
        for number in range(len(operator.batches)):
            patches.append(recover.patch(state.unknowns, number, loading.curvature.get(number)))
            if not np.isfinite(patches[-1].coefficients).all():
                raise SolverError("The solution is not finite. Check the units.")
    return Solved(
        fields=Fields(operator.comm, operator.part.mesh, operator.batches.layout, patches),
        vector=state.unknowns,
        applied=loading.vector,
        members=operator.members,
        factors=factors,
        loads=loading.totals,
        magnitudes=state.magnitudes,
        reactions=state.reactions,
        settlements=loading.settlements,
        unknowns=operator.unknowns,
        method=operator.method,
        iterations=operator.iterations,
        notices=operator.notices,
    )
