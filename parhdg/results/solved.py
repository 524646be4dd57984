"""What a static solve leaves on each rank."""

from dataclasses import dataclass

from ..arrays import Floats
from .fields import Fields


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
