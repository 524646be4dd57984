"""The coarse space of a trace space: continuous functions that are linear on each edge."""

from dataclasses import dataclass

from ..arrays import Floats, Ints
from .space import Space


@dataclass
class Coarse:
    fine: Space
    space: Space
    components: int
    entries: list[tuple[Ints, Ints, Floats]]
