"""What a static solve leaves on each rank."""

from dataclasses import dataclass, field

from ..arrays import Floats
from ..hdg.vector import Vector
from ..problem.members.attached import Attached
from .fields import Fields


@dataclass
class Solved:
    """It has a *column* for each load case; or, where soil lifts off, for each result."""

    fields: Fields
    vector: Vector  # all unknowns
    applied: Vector  # the loads
    members: Attached
    factors: dict[str, Floats]  # for each load case and combination, a factor for each column
    loads: Floats  # (columns,) the total force of each
    magnitudes: Floats  # (columns,) the same without signs, and with moments as couples
    reactions: Floats  # (reactions, columns)
    settlements: Floats  # (reactions, columns)
    unknowns: int
    method: str
    iterations: dict[str, int]
    notices: list[str]
    warnings: list[str] = field(default_factory=list)
    #: for each result and each soil that cannot pull, the "area" in contact and its "share"
    contact: dict[str, dict[str, dict[str, float]]] = field(default_factory=dict)
