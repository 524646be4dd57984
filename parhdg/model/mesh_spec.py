"""The [mesh] table: where the mesh comes from."""

import math
import os
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainValidator, model_validator

from ..limits import MAX_CELL_VERTICES, MAX_CELLS
from . import values
from .table import BadKeyError, Table
from .values import XY, Flag, Polygon, Positive, Sides

_KEYS = {  # each source of a mesh, and the keys that go with it
    "file": ("scale", "merge"),
    "rectangle": ("divisions", "size", "cells"),
    "disk": ("size", "cells"),
    "outline": ("holes", "size", "cells"),
    "points": ("polygons", "merge"),
}
_CELLS = {  # the default comes first
    "rectangle": ("quad", "tri", "hex", "voronoi"),
    "disk": ("tri", "quad", "voronoi"),
    "outline": ("tri", "quad"),
}
_NEEDS = {"disk": "size", "outline": "size", "points": "polygons"}
_ANY_MESH = ("refine",)
_MOST_REFINEMENTS = int(math.log(MAX_CELLS, 4))
_TRIANGLE_AREA = math.sqrt(3) / 4


def _path(value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise ValueError(f"must be a path in quotes, not {values.shown(value)}.")
    return Path(os.path.expanduser(value)).absolute()


def _divisions(value: Any) -> tuple[int, int]:
    given = value if values.is_list(value) else (value, value)
    nx, ny = values.fixed_list(given, 2, "two whole numbers [nx, ny]")
    return values.count(nx), values.count(ny)


def _refine(value: Any) -> int:
    times = values.number(value)
    if not (0 <= times <= _MOST_REFINEMENTS and times.is_integer()):
        raise ValueError(f"must be a whole number from 0 to {_MOST_REFINEMENTS}, not {times:g}.")
    return int(times)


def _holes(value: Any) -> tuple[tuple[XY, ...], ...]:
    given = values.items(value, "a list of polygons")
    first = values.plain(given[0]) if given else None
    if values.is_list(first) and first and not values.is_list(first[0]):
        raise ValueError("is a list of polygons, so one hole has three brackets: [[[x, y], ...]].")
    return values.each(given, values.polygon, "hole")


def _cell(value: Any) -> tuple[int, ...]:
    cell = [values.number(index) for index in values.items(value, "a list of point numbers")]
    if not 3 <= len(cell) <= MAX_CELL_VERTICES:
        raise ValueError(f"must have 3 to {MAX_CELL_VERTICES} vertices, not {len(cell)}.")
    if not all(index >= 0 and index.is_integer() for index in cell):
        raise ValueError("must hold whole point numbers, counted from 0.")
    return tuple(map(int, cell))


def _cells(value: Any) -> tuple[tuple[int, ...], ...]:
    cells = values.each(value, _cell, "polygon")
    if not cells:
        raise ValueError("needs at least one polygon.")
    return cells


class MeshSpec(Table):
    """Exactly one of `file`, `rectangle`, `disk`, `outline` and `points` is set."""

    file: Annotated[Path, PlainValidator(_path)] | None = None
    scale: Positive = 1.0
    merge: Flag = True
    rectangle: Sides | None = None
    divisions: Annotated[tuple[int, int], PlainValidator(_divisions)] | None = None
    disk: Positive | None = None
    outline: Polygon | None = None
    holes: Annotated[tuple[tuple[XY, ...], ...], PlainValidator(_holes)] = ()
    size: Positive | None = None
    cells: Annotated[str, PlainValidator(values.one_of(*_CELLS["rectangle"]))] = "tri"
    points: Annotated[tuple[XY, ...], PlainValidator(values.points)] | None = None
    polygons: Annotated[tuple[tuple[int, ...], ...], PlainValidator(_cells)] | None = None
    refine: Annotated[int, PlainValidator(_refine)] = 0

    @property
    def kind(self) -> str:
        """The one of file, rectangle, disk, outline and points that is set."""
        return next(kind for kind in _KEYS if getattr(self, kind) is not None)

    @classmethod
    def _completed(cls, data: dict[str, Any]) -> dict[str, Any]:
        kinds = [kind for kind in _KEYS if kind in data]
        if len(kinds) != 1:
            found = f", not {' and '.join(kinds)}" if kinds else ""
            raise BadKeyError("", f"give one of file, rectangle, disk and outline{found}.")
        (kind,) = kinds
        for key in data:
            if key not in (kind, *_KEYS[kind], *_ANY_MESH):
                raise BadKeyError(key, f"does not go with {kind}, which takes {_listed(kind)}.")
        if kind in _NEEDS and _NEEDS[kind] not in data:
            raise BadKeyError(_NEEDS[kind], f"this key is required with {kind}; add it.")
        if kind == "rectangle" and ("size" in data) == ("divisions" in data):
            raise BadKeyError("divisions", "a rectangle needs either divisions = [nx, ny] or size.")
        return {"cells": _CELLS[kind][0], **data} if kind in _CELLS else data

    @model_validator(mode="after")
    def _check(self) -> "MeshSpec":
        if self.kind in _CELLS and self.cells not in _CELLS[self.kind]:
            choices = ", ".join(_CELLS[self.kind])
            raise BadKeyError("cells", f"with {self.kind}, use one of {choices}.")
        if self.points is not None and self.polygons:
            last = max(map(max, self.polygons))
            if last >= len(self.points):
                reason = f"there is no point {last}: the {len(self.points)} points count from 0."
                raise BadKeyError("polygons", reason)
        if self.outline and self.holes:
            _check_holes(self.outline, self.holes)
        cells = self.estimated_cells()
        if not cells <= MAX_CELLS:
            raise BadKeyError(
                "refine" if self.refine else "size" if self.size else "divisions",
                f"this gives about {cells:.3g} cells, and the limit is {MAX_CELLS:,}. "
                "Use larger cells, and check the units.",
            )
        if self.rectangle and self.size:
            counts = (max(1, math.ceil(side / self.size - 1e-9)) for side in self.rectangle)
            object.__setattr__(self, "divisions", tuple(counts))
        return self

    def estimated_cells(self) -> float:
        """After `refine`; 0 where only the mesh itself can tell."""
        return self._first_cells() * 4**self.refine

    def _first_cells(self) -> float:
        triangles = self.cells == "tri"
        if self.divisions:
            return float(self.divisions[0]) * self.divisions[1] * (1 + triangles)
        if not self.size:
            return 0
        if self.rectangle:
            return math.prod(max(1, side / self.size) for side in self.rectangle) * (1 + triangles)
        if self.disk:
            area, length = math.pi * self.disk * self.disk, 2 * math.pi * self.disk
        else:
            import shapely

            shape = shapely.Polygon(self.outline, self.holes)
            area, length = shape.area, shape.length
        filling = area / self.size / self.size / (_TRIANGLE_AREA if triangles else 1)
        return max(filling, length / self.size)


def _listed(kind: str) -> str:
    return ", ".join(_KEYS[kind][:-1]) + " and " + _KEYS[kind][-1]


def _check_holes(outline: tuple[XY, ...], holes: tuple[tuple[XY, ...], ...]) -> None:
    import shapely

    plate, shapes = shapely.Polygon(outline), [shapely.Polygon(hole) for hole in holes]
    for position, shape in enumerate(shapes, 1):
        if not plate.contains_properly(shape):
            reason = (
                "must lie inside the outline, clear of it. Draw a notch as part of the outline."
            )
            raise BadKeyError(f"holes[{position}]", reason)
    for first, second in shapely.STRtree(shapes).query(shapes, predicate="intersects").T:
        if first > second:
            reason = f"overlaps or touches hole {second + 1}. Draw the two as one hole."
            raise BadKeyError(f"holes[{first + 1}]", reason)
