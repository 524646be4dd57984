"""From a rank's part of a plate to its fields and reactions."""

from collections.abc import Sequence

import numpy as np

from .. import parallel, progress
from ..arrays import Floats
from ..errors import InputError, SolverError
from ..hdg.batches import Batches
from ..hdg.integrals import Action, Loads
from ..linalg import stack
from ..linalg.solvers import Solvers
from ..linalg.traces import Spaces
from ..model.entries import SolverSettings
from ..parallel import Comm
from ..problem.part import Part
from ..results import recover
from ..results.fields import Fields
from ..results.solved import Solved
from .coupled import solve_coupled
from .methods import choose_methods
from .stages import Unknowns, solve_stages


def solve_part(
    comm: Comm, part: Part, actions: Sequence[Action], cases: int, settings: SolverSettings
) -> Solved:
    """Collective."""
    methods = choose_methods(comm, part.whole, cases, settings)
    with parallel.together(comm):
        try:
            batches = part.batches(settings.degree, settings.rotation_trace_degree)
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
    if part.whole.coupled:
        found = solve_coupled(part, spaces, solvers, loads)
    else:
        found = solve_stages(spaces, solvers, loads, settings.scheme == "published")
    fields, reactions = _recover(comm, part, batches, loads, found)
    sums = np.stack([loads.total, loads.magnitude + loads.turning / part.whole.extent])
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
    reactions = np.zeros((len(part.whole.reactions), loads.cases)) + found.bed_reactions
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
