"""Where a column stands, and its shape."""

import cmath
import math
from typing import Any, TypeVar

from pydantic import PrivateAttr, model_validator

from . import values
from .placed import OnArea
from .selectors import Layer, On
from .shapes import Area, Circle
from .table import BadKeyError
from .values import XY, Name, Number, Point, Positive, Sides

_Self = TypeVar("_Self", bound="Footprint")


class Footprint(OnArea):
    """One column `at` a point, or one for each point of a group or shape of a layer in `on`."""

    name: Name | None = None
    at: Point | None = None
    on: On | None = None
    layer: Name | None = None
    size: Sides | None = None
    diameter: Positive | None = None
    angle: Number = 0.0

    _shape: Area | None = PrivateAttr(None)
    _position: int = PrivateAttr(0)

    @property
    def footprint(self) -> Area:
        """That of a column `at` a point. Every column of a prepared case is one."""
        if self._shape:
            return self._shape
        assert self.at
        return self.around(self.at)

    @property
    def position(self) -> int:
        """In a prepared case, the position from 1 of the entry that this column comes from."""
        return self._position

    @property
    def sources(self) -> tuple[Any, ...]:
        """The groups and layers that it stands for."""
        return (Layer(self.layer),) if self.layer else self.on or ()

    def around(self, at: XY) -> Area:
        """The circle of `diameter`, or the rectangle of `size` turned by `angle`, about a point."""
        if self.diameter:
            return Circle.about(*at, self.diameter / 2)
        assert self.size
        turn, (a, b) = cmath.rect(0.5, math.radians(self.angle)), self.size
        arms = (turn * complex(x, y) for x, y in ((-a, -b), (a, -b), (a, b), (-a, b)))
        return Area(tuple((at[0] + arm.real, at[1] + arm.imag) for arm in arms))

    def standing(self: _Self, at: XY, shape: Area, name: str | None, position: int) -> _Self:
        """This column as one of a prepared case."""
        column = self.model_copy(update={"at": at, "on": None, "layer": None, "name": name})
        column._shape, column._position = shape, position
        return column

    @classmethod
    def _completed(cls, data: dict[str, Any]) -> dict[str, Any]:
        places = [key for key in ("at", "on", "layer") if key in data]
        if len(places) > 1:
            raise BadKeyError(places[1], f"give {places[0]} or {places[1]}, not both.")
        if isinstance(values.plain(data.get("at")), str):
            data["on"] = data.pop("at")
        return data

    @model_validator(mode="after")
    def _check_footprint(self: _Self) -> _Self:
        if not (self.at or self.sources):
            raise BadKeyError("at", "this key is required; add it, or a layer.")
        if not all(isinstance(source, str | Layer) for source in self.sources):
            raise BadKeyError(
                "on", "a column stands on a group of points or a layer, or at = [x, y]."
            )
        if self.size and self.diameter:
            raise BadKeyError("diameter", "give size or diameter, not both.")
        drawn = self.sources and all(isinstance(source, Layer) for source in self.sources)
        if not (self.size or self.diameter or drawn):
            raise BadKeyError("size", "this key is required; add it, or a diameter.")
        if self.angle and not (self.size or self.diameter):
            raise BadKeyError("angle", "goes with size; a drawn column is turned as it is drawn.")
        return self
