"""The points at which loads and a slanting grain make the moments or shears unbounded."""

from collections.abc import Callable

import numpy as np
import shapely

from ..arrays import Flags, Floats
from ..model.case import Case, Load
from ..model.shapes import Area, Line
from .curves import SMALL_TURN
from .segments import Points, Segments, as_points, as_xy

Local = Callable[[Floats], Floats]  # from the case's coordinates to those of a network


def breaks_of(load: Load, local: Local) -> Points:
    """The ends and corners of a load's own shapes."""
    found = [np.zeros(0, complex)]
    for shape in load.on or ():
        if isinstance(shape, Line) or (isinstance(shape, Area) and load.role == "area"):
            sides = Segments.of([shape])
            sharp = abs(np.angle(sides.heading(0) / np.roll(sides.heading(1), 1))) > SMALL_TURN
            is_open = shape.path[0] != shape.path[-1]
            sharp[0] |= is_open
            found += [sides.start[sharp], sides.end[-1:] if is_open else found[0]]
    return as_points(local(as_xy(np.concatenate(found))))


def heated(case: Case, points: Points, local: Local) -> Flags:
    """Whether a temperature load reaches each point. One on a group is taken to reach all."""
    reached = np.zeros(len(points), bool)
    for load in case.load:
        if load.kind == "temperature_difference":
            for area in load.on or [None]:
                if not isinstance(area, Area):
                    return ~np.zeros(len(points), bool)
                shape = shapely.Polygon(local(area.points()))
                reached |= shapely.dwithin(
                    shape, shapely.points(as_xy(points)), 1e-7 * shape.length
                )
    return reached


def grains(case: Case) -> Floats:
    """The directions of the axes of the case's anisotropic materials, in radians."""
    angles: list[float] = []
    for material in (case.plate, *case.region):
        turn = (case.plate.angle if material.angle is None else material.angle) or 0.0
        if material.layers:
            angles += [turn + (layer.angle or 0.0) for layer in material.layers]
        elif material.bending_stiffness or material.angle:
            angles.append(turn)
    return np.radians(angles)
