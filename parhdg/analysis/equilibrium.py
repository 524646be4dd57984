"""One linear solve, with its settlements and reactions, and the check that they balance."""

from dataclasses import dataclass

import numpy as np

from .. import parallel
from ..arrays import Floats
from ..errors import SolverError
from ..hdg.vector import Vector
from ..results.reactions import Reactions
from .loading import Loading
from .operator import Operator


@dataclass
class Equilibrium:
    unknowns: Vector
    reactions: Floats  # (reactions, columns)
    magnitudes: Floats  # (columns,) of the loads, and of the forces that settlements call up


def reactions_of(operator: Operator) -> Reactions:
    return Reactions(operator.members, operator.terms, len(operator.part.whole.reactions))


def equilibrium(operator: Operator, loading: Loading) -> Equilibrium:
    """Collective."""
    reactions, comm = reactions_of(operator), operator.comm
    loads = loading.vector + reactions.forces.loads(loading.settlements)
    settled = reactions.held.loads(loading.settlements)
    magnitudes = loading.magnitudes + abs(parallel.total(comm, reactions.forces.of(settled))).sum(0)
    while True:
        unknowns = operator.solve(loads) + settled
        forces = parallel.total(comm, reactions.of(loading.vector, unknowns))
        allowed = max(1e-6, 1e3 * operator.settings.tolerance) * (magnitudes + abs(forces).sum(0))
        balanced = abs(forces.sum(axis=0) - loading.totals) <= allowed
        if balanced.all():
            return Equilibrium(unknowns, forces, magnitudes)
        worst = np.argmin(balanced)
        operator.fall_back(
            SolverError(
                f"The reactions sum to {forces[:, worst].sum():.7g} and the load to "
                f"{loading.totals[worst]:.7g}, so the solution is not accurate."
            )
        )
