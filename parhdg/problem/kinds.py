"""The support on each side of each cell."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..arrays import Flags, Ints
from ..mesh.polygons import Mesh


class Kind(IntEnum):
    """From CLAMPED on, the deflection is held."""

    INTERIOR = 0
    FREE = 1
    SYMMETRY = 2
    CLAMPED = 3
    SIMPLE = 4
    SIMPLE_SOFT = 5


@dataclass
class Supports:
    """Each field is an array (sides,). Both sides of a wall have the same values."""

    kind: Ints
    reaction: Ints  # the number of the reaction that a held side adds to, else -1
    chord: Ints  # the number of the chord on a simple support that stands for a curve, else -1
    hinged: Flags | None = None  # the slope across the edge may jump

    @classmethod
    def on_boundary(cls, mesh: Mesh, kind: Kind) -> "Supports":
        kinds = np.where(mesh.twin < 0, kind, Kind.INTERIOR).astype(np.int8)
        none = np.full(len(kinds), -1, np.int32)
        return cls(kinds, np.where(kinds >= Kind.CLAMPED, 0, none).astype(np.int32), none)

    @property
    def held(self) -> Flags:
        return self.kind >= Kind.CLAMPED
