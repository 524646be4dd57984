"""How far apart two places may be and still be meant as one."""

import math

import numpy as np

from ...arrays import Floats, ranges
from .draft import Draft

_SAMPLE = 1000


def printed_round_off(coordinates: Floats) -> float:
    """The error left by printing these numbers, or by keeping them in single precision.

    Short numbers such as 0.25 or 1.001 are taken as exact, unless their last digits vary as
    those of rounded numbers do.
    """
    values = coordinates.ravel()
    if len(values) > _SAMPLE:
        values = values[np.arange(_SAMPLE) * 2654435761 % len(values)]
    values = np.unique(values[(abs(values) > 1e-30) & (abs(values) < 1e30)])
    error = 0.0
    if len(values) and (values.astype(np.float32) == values).all():
        error = float(abs(values).max()) * 2.0**-23
    for signed in (values[values > 0], -values[values < 0]):  # a sign can cost a field a digit
        if len(signed):
            digits = [f"{value:.14e}"[:16].replace(".", "").rstrip("0") for value in signed]
            most = max(map(len, digits))
            endings = {number[-1] for number in digits if len(number) == most}
            if most >= 6 or (most >= 4 and len(endings) >= 4):
                error = max(error, 10.0 ** (math.ceil(math.log10(signed.max())) - most))
    return 1.5 * error


def extent_of(points: Floats) -> float:
    return max(float(np.ptp(column)) for column in points.T)


def arithmetic_round_off(points: Floats) -> float:
    """The distance that double precision itself blurs among these points."""
    return 1e-12 * extent_of(points) + 1e-15 * float(abs(points).max())


def round_off(draft: Draft) -> float:
    """The uncertainty of a point's place: from a millionth to a thousandth of the plate's size."""
    extent = extent_of(draft.points)
    printed = max(draft.printed, printed_round_off(draft.points))
    return max(min(max(printed, 1e-6 * extent), 1e-3 * extent), arithmetic_round_off(draft.points))


def local_reach(draft: Draft, noise: float) -> Floats:
    """(points,) `noise`, cut to 3% of the width of the point's cells so that small ones survive."""
    floor = arithmetic_round_off(draft.points)
    longest = draft.measures.longest
    width = abs(draft.measures.area) / np.maximum(longest, floor)
    narrow = np.flatnonzero((0.03 * width < noise) & (width > 1e-9 * longest + floor))
    sizes = draft.sizes[narrow]
    reach = np.full(len(draft.points), noise)
    points = draft.vertices[ranges(draft.offsets[narrow], sizes)]
    np.minimum.at(reach, points, np.repeat(0.03 * width[narrow], sizes))
    return np.maximum(reach, floor)
