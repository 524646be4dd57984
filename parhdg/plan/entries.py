"""The places of a case's entries, and the layers and groups of points that stand for several."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import shapely

from ..arrays import Floats, place
from ..errors import InputError
from ..messages import Messages
from ..model.case import Case, Column
from ..model.footprint import Footprint
from ..model.placed import Placed
from ..model.selectors import Layer, Selector
from ..model.shapes import Area, Circle, Line, Shape
from .drawing import Drawing
from .segments import as_xy


def places_of(entry: Placed) -> tuple[Selector, ...]:
    """Where an entry of a prepared case stands."""
    if isinstance(entry, Footprint):
        return (entry.footprint,)
    return getattr(entry, "on", None) or ()


def key_of(key: str, position: int, entry: Placed) -> str:
    """An entry's place as messages name it."""
    return f"{key}[{entry.position}]" if isinstance(entry, Footprint) else f"{key}[{position}].on"


def with_places(case: Case, new: Callable[[str, Placed], tuple[Selector, ...]]) -> Case:
    """The case with the places that `new` gives for each entry's key and the entry, in order."""
    tables: dict[str, list[Any]] = {}
    for key, position, entry in case.placed():
        places = new(key_of(key, position, entry), entry) if places_of(entry) else ()
        if isinstance(entry, Footprint):
            assert entry.at and isinstance(places[0], Area)
            entry = entry.standing(entry.at, places[0], entry.name, entry.position)
        elif places:
            entry = entry.model_copy(update={"on": places})
        tables.setdefault(key, []).append(entry)
    for key, entries in tables.items():
        case = _replaced(case, key, tuple(entries))
    return case


def _replaced(table: Any, key: str, value: Any) -> Any:
    """A copy of a table with another value at a key such as "buckling.edge"."""
    key, _, rest = key.partition(".")
    value = _replaced(getattr(table, key), rest, value) if rest else value
    return table.model_copy(update={key: value})


def layers_used(case: Case) -> set[str]:
    return {
        selector.name
        for *_, entry in case.placed()
        for selector in (entry.sources if isinstance(entry, Footprint) else places_of(entry))
        if isinstance(selector, Layer)
    }


class Expander:
    """Puts shapes in the place of layers, and single columns in the place of many."""

    def __init__(
        self,
        messages: Messages,
        points_of: Callable[[str], Floats],
        drawing: Drawing | None = None,
        plate: Any = None,
        snap: float = 0,
    ) -> None:
        """`points_of` gives a group's points. A drawing comes with its plate, as a polygon."""
        self.messages, self.points_of = messages, points_of
        self.drawing, self.plate, self.snap = drawing, plate, snap

    def expanded(self, case: Case) -> Case:
        columns = []
        several = any(column.sources for column in case.column)
        for position, column in enumerate(case.column, 1):
            with self.messages.about(f"column[{position}]"):
                for number, (at, shape) in enumerate(self._footprints(column), 1):
                    own = f"column-{position}" + f"-{number}" * bool(column.sources)
                    name = column.name or (own if several else None)
                    columns.append(column.standing(at, shape, name, position))
        return with_places(case.model_copy(update={"column": tuple(columns)}), self._places)

    def _places(self, key: str, entry: Placed) -> tuple[Selector, ...]:
        places: list[Selector] = []
        with self.messages.about(key):
            for selector in places_of(entry):
                if isinstance(selector, Layer):
                    places += self._shapes(selector, entry.role == "area")
                elif isinstance(selector, Circle) and entry.role != "area":
                    places.append(selector.rim())
                else:
                    places.append(selector)
        return tuple(places)

    def _footprints(self, column: Column) -> Iterator[tuple[tuple[float, float], Area]]:
        if column.at:
            yield column.at, column.footprint
        sized = column.size or column.diameter
        for source in column.sources:
            shapes: list[Area] = []
            if isinstance(source, str):
                points = self.points_of(source)
            elif sized and not (sheet := self._drawing().sheet(source.name)).strokes:
                if not sheet.points:
                    raise InputError(f"there are no shapes or points on {source}.")
                points = np.unique(as_xy(np.array(sheet.points, complex)), axis=0)
                dots = [column.around(at) for at in points.tolist()]
                kept = self._on_plate(source, dots, list(map(Area.polygon, dots)), True)
                points = points[[dot in kept for dot in dots]]
            else:
                shapes = _outermost(self._shapes(source, True))
                points = np.array([shape.polygon().centroid.coords[0] for shape in shapes])
            rows = np.round((points - points[0]) / (self.snap or 1e-9) / 10)
            for i in np.lexsort(rows.T) if isinstance(source, Layer) else range(len(points)):
                at = float(points[i, 0]), float(points[i, 1])
                yield at, column.around(at) if sized else shapes[i]

    def _drawing(self) -> Drawing:
        if not self.drawing:
            raise InputError('a layer needs a drawing: give [mesh] a file = "NAME.dxf".')
        return self.drawing

    def _shapes(self, layer: Layer, areas: bool) -> list[Any]:
        drawing = self._drawing()
        sheet = drawing.sheet(layer.name)
        if areas:
            found = drawing.areas([sheet], self.snap)
            return self._on_plate(layer, found, list(map(Area.polygon, found)), True)
        lines = drawing.lines(sheet, self.snap)
        return self._on_plate(layer, lines, [shapely.LineString(s.points()) for s in lines], False)

    def _on_plate(
        self, layer: Layer, shapes: list[Any], drawn: list[Any], areas: bool
    ) -> list[Any]:
        """A layer may reach beyond the slab, so what is wholly off it is left out."""
        measure = shapely.area if areas else shapely.length
        plate = self.plate.buffer(-self.snap if areas else self.snap, join_style="mitre")
        on = measure(shapely.intersection(np.array(drawn, object), plate)) > (
            0 if areas else 3 * self.snap
        )
        if not on.any():
            raise InputError(f"nothing on {layer} lies on the plate.")
        if not on.all():
            first: Shape = shapes[int(on.argmin())]
            self.messages.warn(
                f"{(~on).sum()} of the {len(on)} shapes on {layer} are off the plate and are left "
                f"out, such as that at {place(np.array(first.path[0]))}."
            )
        return [shape for shape, kept in zip(shapes, on, strict=True) if kept]


def _outermost(shapes: list[Area]) -> list[Area]:
    """Without those inside another, such as a steel section in its casing."""
    polygons = [shape.polygon() for shape in shapes]
    inner = shapely.STRtree(polygons).query(polygons, "within")
    nested = set(inner[0, inner[0] != inner[1]].tolist())
    return [shape for number, shape in enumerate(shapes) if number not in nested]


def shapes_of(entry: Placed) -> tuple[list[Shape], list[Area]]:
    """The shapes that a mesh follows for an entry, and the areas that only pick boundary edges."""
    shapes = [shape for shape in places_of(entry) if isinstance(shape, Line | Area)]
    marks = [shape for shape in shapes if isinstance(shape, Area) and entry.role != "area"]
    return [shape for shape in shapes if shape not in marks], marks
