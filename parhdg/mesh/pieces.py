"""Points, lines and areas of a plate, cut into pieces that each lie in one cell."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, Ints


def _none() -> Ints:
    return np.zeros(0, int)


@dataclass
class Pieces:
    """Whole cells, and simplices (points, segments or triangles) inside single cells."""

    whole: Ints = field(default_factory=_none)
    cell: Ints = field(default_factory=_none)  # (simplices,)
    corners: Floats = field(default_factory=lambda: np.zeros((0, 3, 2)))  # (simplices, 1|2|3, 2)
    side: Ints = field(default_factory=_none)  # which of its cell's sides it lies along, or -1

    def renumbered(self, number: Ints) -> "Pieces":
        """The pieces in the cells that have a `number` other than -1, by that number."""
        whole, kept = number[self.whole], number[self.cell] >= 0
        return Pieces(whole[whole >= 0], number[self.cell[kept]], self.corners[kept], self.side[kept])
