"""Places as a reader wants them."""

import math
from collections.abc import Sequence

from ..arrays import Floats


def rounded_place(point: Sequence[float], bounds: Floats | Sequence[float]) -> str:
    """To about a thousandth of the plate's width, however far from the origin it is."""
    width = min(bounds[2] - bounds[0], bounds[3] - bounds[1])
    decimals = 2 - math.floor(math.log10(width / 2))
    return "(" + ", ".join(f"{round(value, decimals) + 0.0:.12g}" for value in point) + ")"
