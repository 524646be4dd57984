"""The fields along a section."""

import numpy as np

from ..arrays import Floats
from ..model.case import Section
from ..results.fields import QUANTITIES
from ..results.solution import Solution

COLUMNS = (*QUANTITIES, "m_along", "m_across", "m_twist", "q_along", "q_across")
_STEPS = 400
_REACH = 0.005  # of a cell's size: a line typed along an edge may miss it by this much


def profile(solution: Solution, section: Section) -> tuple[Floats, Floats, dict[str, Floats]]:
    """Collective. Distances, points, and for each result (samples, COLUMNS).

    A corner of the line is sampled twice, once with the direction of each leg.
    """
    distance, points, along = _samples(np.array(section.line, float), solution.whole.bounds)
    fields = solution.solved.fields
    located = fields.locate(points, _REACH)
    values = {
        name: _with_turned(fields.at(located, factors), along)
        for name, factors in solution.factors.items()
    }
    return distance, points, values


def _samples(line: Floats, bounds: Floats) -> tuple[Floats, Floats, Floats]:
    """Distances, points and unit directions, spread over the line's part in the plate's box."""
    legs = np.diff(line, axis=0)
    lengths = np.hypot(*legs.T)
    spans = np.array([_span(start, leg, bounds) for start, leg in zip(line, legs, strict=False)])
    inside = lengths * (spans[:, 1] - spans[:, 0])
    steps = np.maximum(1, np.round(_STEPS * inside / (inside.sum() or 1))).astype(int)
    rows = [
        (number, share)
        for number, (low, high) in enumerate(spans)
        if lengths[number]
        for share in np.unique([0, *np.linspace(low, high, steps[number] + 1), 1])
    ]
    leg, share = (np.array(column) for column in zip(*rows, strict=True))
    distance = (np.cumsum(lengths) - lengths)[leg] + share * lengths[leg]
    return distance, line[leg] + share[:, None] * legs[leg], legs[leg] / lengths[leg, None]


def _span(start: Floats, leg: Floats, bounds: Floats) -> tuple[float, float]:
    """The shares of a leg between which it is in the box, along the axis that it mostly follows."""
    axis = int(np.argmax(abs(leg)))
    if leg[axis] == 0:
        return 0, 0
    low, high = np.sort(np.clip((bounds[axis::2] - start[axis]) / leg[axis], 0, 1)).round(12)
    return low, high


def _with_turned(values: Floats, along: Floats) -> Floats:
    """Add the moments and shears in the axes along the line and to its left."""
    mxx, myy, mxy, qx, qy = (
        values[:, QUANTITIES.index(name)] for name in ("mxx", "myy", "mxy", "qx", "qy")
    )
    c, s = along.T
    m_along = c * c * mxx + s * s * myy + 2 * c * s * mxy
    m_twist = c * s * (myy - mxx) + (c * c - s * s) * mxy
    turned = [m_along, mxx + myy - m_along, m_twist, c * qx + s * qy, c * qy - s * qx]
    return np.column_stack([values, *turned])
