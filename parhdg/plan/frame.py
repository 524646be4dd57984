"""Coordinates of about unit size, in which a plan is meshed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import TypeVar

import numpy as np
import shapely

from ..arrays import Floats, place
from ..model.shapes import Area, Line, Shape
from .segments import Segments, as_points, as_xy

_WINDOW = shapely.box(-2, -2, 2, 2)
_Shape = TypeVar("_Shape", Line, Area)


@dataclass(frozen=True)
class Frame:
    """Local coordinates, in which the plate is centred and between 0.7 and 1.5 across."""

    origin: Floats
    scale: float

    @classmethod
    def around(cls, points: Floats) -> "Frame":
        low, high = points.min(axis=0), points.max(axis=0)
        return cls((low + high) / 2, 2.0 ** round(math.log2((high - low).max())))

    @property
    def round_off(self) -> float:
        """That of the plate's own coordinates, as a local length."""
        return float(np.spacing(abs(self.origin).max())) / self.scale

    def local(self, points: Floats) -> Floats:
        return (points - self.origin) / self.scale

    def shape(self, shape: _Shape) -> _Shape:
        path = tuple(map(tuple, self.local(np.array(shape.path)).tolist()))
        return type(shape)(path if isinstance(shape, Line) else path[:-1], shape.turns)

    def window(self, shapes: Iterable[Shape]) -> Segments:
        """Their sides in local coordinates, cut off well outside the plate to keep their digits."""
        sides = Segments.of(self.shape(shape) for shape in shapes)  # type: ignore[type-var]
        sides = sides[abs(sides.end - sides.start) > 0]
        ends = as_xy(np.column_stack([sides.start, sides.end]))
        far = (sides.turn == 0) & (abs(ends) > 2).any(axis=(1, 2))
        parts = shapely.intersection(shapely.linestrings(ends[far]), _WINDOW)
        ends = shapely.get_coordinates(parts[shapely.length(parts) > 0]).reshape(-1, 2, 2)
        start, end = as_points(ends).T
        return Segments.joined([sides[~far], Segments(start, end, np.zeros(len(ends)))])

    def place(self, point: complex) -> str:
        """A local point as messages show it."""
        return place(as_xy(point) * self.scale + self.origin)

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
