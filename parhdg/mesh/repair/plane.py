"""From points in space to points in the plate's own plane."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, place
from ...errors import InputError
from .draft import Draft
from .tolerance import arithmetic_round_off, extent_of


def lay_flat(draft: Draft, noise: float) -> tuple[Draft, str]:
    """The draft with points (points, 2), and a sentence on their frame unless it is x and y."""
    points = draft.points
    allowed = max(2 * noise, 1e-5 * extent_of(points))
    spreads = np.array([np.ptp(column) for column in points.T])
    axis = 2 if spreads[2] <= min(allowed, 0.01 * spreads[:2].min()) else int(spreads.argmin())
    if spreads[axis] > allowed:
        flat, frame = _tilted(draft, allowed)
        return replace(draft, points=flat), frame
    first, second = (other for other in range(3) if other != axis)
    floor = arithmetic_round_off(points)
    level = float(np.median(points[:, axis]))
    plane = f"The plate lies in the plane {'xyz'[axis]} = {level + 0.0:.9g}"
    if spreads[axis] > floor:
        plane += f", to within {spreads[axis]:.2g}"
    frame = f"{plane}; its x and y are the file's {'xyz'[first]} and {'xyz'[second]}."
    if axis == 2 and max(abs(level), spreads[2]) > floor:
        draft.notes.append(frame)
    flat = np.ascontiguousarray(points[:, [first, second]])
    return replace(draft, points=flat), "" if axis == 2 else frame


def _tilted(draft: Draft, allowed: float) -> tuple[Floats, str]:
    """Coordinates whose origin and x axis are the file's, projected on the best plane."""
    centre = draft.points.mean(axis=0)
    offsets = draft.points - centre
    normal = np.linalg.svd(offsets, full_matrices=False)[2][-1]
    heights = abs(offsets @ normal)
    if heights.max() > allowed:
        cell = draft.cell_of[heights[draft.vertices].argmax()]
        raise InputError(
            f"the surface is not flat: {draft.describe(cell)} lies {heights.max():.3g} off the "
            "plane that fits best. Shells and folded plates are not supported; export one flat "
            "plate alone."
        )
    normal = normal * np.sign(normal[np.flatnonzero(abs(normal) > 1e-6)[-1]])
    guide = np.eye(3)[0 if abs(normal[0]) < 0.99 else 1]
    x_axis = guide - (guide @ normal) * normal
    x_axis /= np.linalg.norm(x_axis)
    axes = np.stack([x_axis, np.cross(normal, x_axis)])
    origin, x, y, z = (place(v.round(9)) for v in ((centre @ normal) * normal, *axes, normal))
    frame = (
        f"The plate lies in a tilted plane with normal {z}; its x and y are measured from "
        f"{origin} along {x} and {y}."
    )
    return offsets @ axes.T + axes @ centre, frame
