"""From a rank's part of a plate to its fields and reactions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import parallel, progress
from ..arrays import Floats
from ..errors import InputError, SolverError
from ..linalg import stack
from ..model.entries import SolverSettings
from ..parallel import Comm
from . import recover
from .batches import Batches
from .coupled import solve_coupled
from .fields import Fields
from .integrals import Action, Loads
from .methods import choose_methods
from .problem import Part
from .solvers import Solvers
from .spaces import Spaces
from .stages import Unknowns, solve_stages


@dataclass
class Solved:
    fields: Fields
    loads: Floats  # (load cases,) the total force of each
    magnitudes: Floats  # (load cases,) the same without signs, and with moments as couples
    reactions: Floats  # (reactions, load cases)
    unknowns: int
    method: str
    iterations: dict[str, int]
    notices: list[str]


def solve_part(
    comm: Comm, part: Part, actions: Sequence[Action], cases: int, settings: SolverSettings
) -> Solved:
    """Collective."""
    methods = choose_methods(comm, part.facts, cases, settings)
    with parallel.together(comm):
        try:
            batches = Batches(part, settings.degree, settings.rotation_trace_degree)
        except np.linalg.LinAlgError:
            raise InputError(
                f"A cell is too thin and bent for polynomials of degree {settings.degree}. Use a "
                "lower degree, or mend the mesh."
            ) from None
        loads = Loads(batches, actions, part.loads, cases)
    notices = []
    for method in methods:
        for text in stack.substitutions(iterative=method != "direct"):
            notices.append(text)
            progress.notice(text)
        try:
            return _solve(comm, part, batches, loads, method, settings, notices)
        except SolverError as error:
            if method == methods[-1]:
                raise
            notices.append(f"{error} Solving directly instead.")
            progress.notice(notices[-1])
    raise AssertionError("there is always a method")


def _solve(
    comm: Comm,
    part: Part,
    batches: Batches,
    loads: Loads,
    method: str,
    settings: SolverSettings,
    notices: list[str],
) -> Solved:
    spaces = Spaces(comm, part, batches, direct=method == "direct")
    solvers = Solvers(spaces, method, settings.tolerance)
    if part.facts.coupled:
        found = solve_coupled(part, spaces, solvers, loads)
    else:
        found = solve_stages(spaces, solvers, loads, settings.scheme == "published")
    fields, reactions = _recover(comm, part, batches, loads, found)
    sums = np.stack([loads.total, loads.magnitude + loads.turning / part.facts.extent])
    total, magnitude = parallel.total(comm, sums)
    imbalance = abs(reactions.sum(axis=0) - total)
    allowed = max(1e-6, 1e3 * settings.tolerance) * (magnitude + abs(reactions).sum(axis=0))
    if not (imbalance <= allowed).all():
        worst = np.argmax(~(imbalance <= allowed))
        raise SolverError(
            f"The reactions sum to {reactions[:, worst].sum():.7g} and the load to "
            f"{total[worst]:.7g}, so the solution is not accurate."
        )
    return Solved(
        fields, total, magnitude, reactions, found.count, method, found.iterations, notices
    )


def _recover(
    comm: Comm, part: Part, batches: Batches, loads: Loads, found: Unknowns
) -> tuple[Fields, Floats]:
    reactions = np.zeros((len(part.facts.reactions), loads.cases)) + found.bed_reactions
    patches = []
    with parallel.together(comm):
        for i, batch in enumerate(batches):
            patches.append(
                recover.patch(batch, found.r[i], found.rotation[i], found.p[i], found.w[i])
            )
            recover.add_edge_reactions(
                reactions, batch, part.conditions, found.r[i], found.p[i], loads.force[i]
            )
            if not np.isfinite(patches[-1].coefficients).all():
                raise SolverError("The solution is not finite. Check the units.")
    return Fields(comm, part.mesh, batches.layout, patches), parallel.total(comm, reactions)
