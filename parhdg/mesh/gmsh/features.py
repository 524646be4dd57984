"""The lines of a case that a mesh must follow, in coordinates of about unit size."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

import numpy as np
import shapely

from ...arrays import Floats
from ...model.case import Case
from ...model.selectors import Area, Line, Selector

_WINDOW = shapely.box(-2, -2, 2, 2)


@dataclass(frozen=True)
class Frame:
    """Local coordinates, in which the plate is centred and between 0.7 and 1.5 across."""

    origin: Floats
    scale: float

    @classmethod
    def around(cls, points: Floats) -> "Frame":
        low, high = points.min(axis=0), points.max(axis=0)
        return cls((low + high) / 2, 2.0 ** round(math.log2((high - low).max())))

    def local(self, points: Floats) -> Floats:
        return (points - self.origin) / self.scale

    def window(self, segments: Floats) -> Floats:
        """Segments in local coordinates, cut off well outside the plate to keep their digits."""
        parts = shapely.intersection(shapely.linestrings(self.local(segments)), _WINDOW)
        return shapely.get_coordinates(parts[shapely.length(parts) > 0]).reshape(-1, 2, 2)

    def world(self, points: Floats, given: list[Floats]) -> Floats:
        """The inverse of `local`. Coordinates of the `given` points are exact; later ones win."""
        result = points * self.scale + self.origin
        for group, axis in product(filter(len, given), range(2)):
            exact = np.unique(group[..., axis])
            image = (exact - self.origin[axis]) / self.scale
            nearest = np.searchsorted(image, points[:, axis]).clip(max=len(exact) - 1)
            same = image[nearest] == points[:, axis]
            result[same, axis] = exact[nearest[same]]
        return result


def ring_segments(corners: Floats) -> Floats:
    """(corners, 2, 2) the sides of a polygon."""
    return np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)


def segments_of(selectors: Iterable[Selector]) -> Floats:
    """(segments, 2, 2) the pieces of the lines, and the sides of the areas."""
    pieces = [np.empty((0, 2, 2))]
    for selector in selectors:
        if isinstance(selector, Line):
            pieces.append(ring_segments(np.array(selector.line))[:-1])
        elif isinstance(selector, Area):
            pieces.append(ring_segments(np.array(selector.corners)))
    return np.concatenate(pieces)


def features_of(case: Case) -> tuple[Floats, Floats]:
    """The segments to follow, walls first; and those that only mark points on the boundary."""
    on_edges = [selector for support in case.support for selector in support.on]
    on_cells = [selector for region in case.region for selector in region.on]
    on_cells += [column.footprint for column in case.column]
    on_cells += [selector for soil in case.soil for selector in soil.on or ()]
    for load in case.load:
        (on_edges if load.kind.startswith("line_") else on_cells).extend(load.on or ())
    lines = [selector for selector in on_edges if isinstance(selector, Line)]
    marks = [selector for selector in on_edges if isinstance(selector, Area)]
    return segments_of([*lines, *on_cells]), segments_of(marks)
