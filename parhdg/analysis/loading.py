"""The load cases on a rank's part of the plate, and their combinations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .. import parallel
from ..arrays import Floats
from ..hdg.integrals import Action, Loads
from ..hdg.vector import Vector
from ..mesh.pieces import Pieces
from ..model.case import Case
from ..model.expression import Function
from ..problem.part import Part
from .operator import Operator


@dataclass
class Loading:
    """Each has a column for each load case."""

    vector: Vector
    curvature: dict[int, Floats]  # that of temperature, as in `Loads`
    settlements: Floats  # (reactions, columns)
    totals: Floats  # (columns,) on all ranks
    magnitudes: Floats  # the same without signs, and with all else as forces of like effect

    def __matmul__(self, factors: Floats) -> "Loading":
        return Loading(
            self.vector @ factors,
            {number: values @ factors for number, values in self.curvature.items()},
            self.settlements @ factors,
            self.totals @ factors,
            self.magnitudes @ abs(factors),
        )


def factors_of(case: Case) -> dict[str, Floats]:
    """For each load case and then each combination, a factor for each load case."""
    cases = case.load_cases
    sums = {**{name: {name: 1.0} for name in cases}, **case.combinations}
    return {
        name: np.array([terms.get(each, 0.0) for each in cases]) for name, terms in sums.items()
    }


def only_combined(case: Case) -> set[str]:
    """The load cases that serve combinations, and that no envelope takes by themselves."""
    combined = {name for terms in case.combinations.values() for name in terms}
    return combined - {name for names in case.envelopes.values() for name in names}


def loading_of(operator: Operator, actions: Sequence[Action], cases: int) -> Loading:
    """Collective. `actions` go with the part's loads."""
    part, whole, loads = operator.part, operator.part.whole, Loads(operator.vector(cases))
    settlements = np.zeros((len(whole.reactions), cases))
    with parallel.together(operator.comm):
        for action, pieces in zip(actions, part.loads, strict=True):
            if action.settlement:
                name, distance = action.settlement
                settlements[whole.reactions.index(name), action.case] += distance
                continue
            loads.add(action, pieces)
            if action.self_weight:
                _add_members_weight(loads, action, part, pieces)
    couples = (loads.turning + loads.curving / whole.extent) / whole.extent
    total, size = parallel.total(operator.comm, np.stack([loads.total, loads.magnitude + couples]))
    size += abs(settlements).sum(axis=0) * whole.bending / whole.extent**2
    return Loading(loads.vector, loads.curvature, settlements, total, size)


def line_masses(part: Part) -> list[tuple[float, Pieces]]:
    """The members' mass per length. Each of an edge's two cells has half of it."""
    found = []
    for mass, pieces in (pair for member in part.members for pair in member.line_masses()):
        inner = part.conditions.inner[part.mesh.offsets[pieces.cell] + pieces.side]
        found += [(mass / 2, _among(pieces, inner)), (mass, _among(pieces, ~inner))]
    return found


def _among(pieces: Pieces, kept: np.ndarray) -> Pieces:
    return Pieces(cell=pieces.cell[kept], corners=pieces.corners[kept], side=pieces.side[kept])


def _add_members_weight(loads: Loads, action: Action, part: Part, area: Pieces) -> None:
    """Beams weigh where the cells beside them do."""
    assert action.force
    mesh, gravity = part.mesh, float(action.force(np.zeros(1), np.zeros(1))[0])
    for mass, pieces in line_masses(part):
        inside = np.bincount(area.cells, area.measures(mesh), mesh.cell_count) > mesh.areas / 2
        weight = replace(action, force=Function(mass * gravity), self_weight=False)
        loads.add(weight, _among(pieces, inside[pieces.cell]))
