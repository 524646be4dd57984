"""What `on` can pick: a name, a line or an area."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from ..arrays import place
from . import values
from .table import BadKeyError, check_keys
from .values import XY


@dataclass(frozen=True)
class Line:
    """A polyline."""

    line: tuple[XY, ...]

    def __str__(self) -> str:
        return "the line " + _listed(self.line, " to ")


@dataclass(frozen=True)
class Area:
    """A box or a simple polygon, by its corners in either direction."""

    corners: tuple[XY, ...]

    def __str__(self) -> str:
        low, high = min(self.corners), max(self.corners)
        if self.corners == _box_corners(*low, *high):
            return "the box " + _listed((low, high), " to ")
        return "the polygon " + _listed(self.corners, ", ")


Selector = str | Line | Area


def _listed(points: tuple[XY, ...], joint: str) -> str:
    places = [place(point) for point in np.array(points)]
    return joint.join(places if len(places) <= 4 else [*places[:2], "...", places[-1]])


def _box_corners(x0: float, y0: float, x1: float, y1: float) -> tuple[XY, ...]:
    return (x0, y0), (x1, y0), (x1, y1), (x0, y1)


def _box(value: Any) -> Area:
    """[x0, y0, x1, y1] or [[x0, y0], [x1, y1]]: any two opposite corners."""
    form = "[x0, y0, x1, y1]"
    given = values.items(value, form)
    if len(given) == 2 and all(map(values.is_list, given)):
        given = [*values.point(given[0]), *values.point(given[1])]
    x0, y0, x1, y1 = map(values.number, values.fixed_list(given, 4, form))
    if x0 == x1 or y0 == y1:
        raise ValueError(f"{form} = {given} has no area. To pick a line, use {{ line = [...] }}.")
    return Area(_box_corners(min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)))


_SHAPES: dict[str, Callable[[Any], Selector]] = {
    "line": lambda value: Line(values.polyline(value)),
    "box": _box,
    "polygon": lambda value: Area(values.polygon(value)),
}


def _selector(value: Any) -> Selector:
    value = values.plain(value)
    if isinstance(value, Line):
        value = {"line": value.line}
    if isinstance(value, Area):
        value = {"polygon": value.corners}
    if isinstance(value, str | int):
        return values.name(value)
    if not isinstance(value, Mapping):
        raise ValueError(
            f"{values.shown(value)} is not a selector. Give a name, an integer tag, "
            "{ line = [[x, y], ...] }, { box = [x0, y0, x1, y1] } or { polygon = [[x, y], ...] }."
        )
    check_keys(value, _SHAPES)
    if len(value) != 1:
        raise ValueError("give one of line, box and polygon in each { }; several go in a list.")
    ((key, shape),) = value.items()
    try:
        return _SHAPES[key](shape)
    except ValueError as error:
        raise BadKeyError(key, str(error)) from None


def selectors(value: Any) -> tuple[Selector, ...]:
    """One selector or a list of them, as a tuple."""
    given = values.plain(value) if values.is_list(value) else [value]
    if not given:
        raise ValueError("the list is empty, so it picks nothing.")
    return tuple(map(_selector, given))


On = Annotated[tuple[Selector, ...], PlainValidator(selectors)]
