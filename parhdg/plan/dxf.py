"""The lines, arcs and points of a DXF file, by layer, as they are seen from above."""

import io
import logging
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.shapes import Line, on_arc, through, turn_through
from ..text import decode, folded, printable, read_bytes

_ANNOTATIONS = ("TEXT", "MTEXT", "ATTDEF", "DIMENSION", "ARC_DIMENSION", "LEADER", "MULTILEADER")
_UNITS = {1: "inches", 2: "feet", 4: "millimetres", 5: "centimetres", 6: "metres"}
_FIT = 1e-5  # of a curve's size: how far its arcs may stray from it
_DEEPEST_BLOCK = 32
_MOST_ENTITIES = 1_000_000

Stroke = tuple[list[complex], list[float]]  # points, and the turn of each side


@dataclass
class Sheet:
    """What is on one layer."""

    name: str
    hidden: bool = False
    strokes: list[Line] = field(default_factory=list)
    points: list[complex] = field(default_factory=list)
    annotations: int = 0
    unread: Counter[str] = field(default_factory=Counter)  # other entities, by type


def read_dxf(path: Path, scale: float) -> tuple[list[Sheet], str]:
    """The layers that have anything on them, and the unit that the file states, or ""."""
    import ezdxf
    from ezdxf import recover
    from ezdxf.math import Matrix44

    data = read_bytes(path)
    if data[:4] == b"AC10":
        raise InputError(f"{path}: this is a DWG file. Save it as DXF.")
    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    try:
        try:
            if data[:2] in (b"\xff\xfe", b"\xfe\xff") or re.search(rb"SECTION[ \t]+\r?\n", data):
                lines = decode(data).split("\n")  # as a text editor has saved it
                document = ezdxf.read(io.StringIO("\n".join(map(str.rstrip, lines))))
            else:
                document = ezdxf.readfile(path)
        except (ezdxf.DXFError, OSError, ValueError):
            document = recover.readfile(path)[0]
        sheets: dict[str, Sheet] = {}
        entities = _exploded(document.modelspace(), Matrix44.scale(scale), "0", 0)
        for count, (entity, matrix, layer) in enumerate(entities):
            if count > _MOST_ENTITIES:
                raise InputError(f"it has over {_MOST_ENTITIES:,} entities. Export the slab alone.")
            _put(entity, matrix, sheets.setdefault(folded(layer), Sheet(printable(layer))))
        for layer in document.layers:
            if sheet := sheets.get(folded(layer.dxf.name)):
                sheet.hidden = layer.is_off() or layer.is_frozen()
        unit = document.header.get("$INSUNITS", 0) if b"$INSUNITS" in data else 0  # not ezdxf's own
        return list(sheets.values()), _UNITS.get(unit, "")
    except MemoryError:
        raise
    except Exception as error:  # a damaged file fails in many ways
        cause = printable(str(error) or type(error).__name__)
        raise InputError(f"{path}: cannot read the drawing: {cause}") from None


def _exploded(entities: Iterable[Any], matrix: Any, layer: str, depth: int) -> Iterator[Any]:
    """Each entity outside a block or in one, with its matrix and its layer."""
    if depth > _DEEPEST_BLOCK:
        raise InputError("a block contains itself.")
    for entity in entities:
        known = entity.dxf.is_supported("layer")
        own = entity.dxf.layer if known else "0"
        own = layer if own == "0" else own
        if known and entity.dxf.get("invisible", 0):
            continue
        if entity.dxftype() != "INSERT" or not entity.block():
            yield entity, matrix, own
            continue
        for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
            yield from _exploded(entity.block(), insert.matrix44() @ matrix, own, depth + 1)


def _put(entity: Any, matrix: Any, sheet: Sheet) -> None:
    kind = entity.dxftype()

    def seen(point: Any) -> complex:
        x, y, _ = matrix.transform(point)
        if not (abs(x) < 1e30 and abs(y) < 1e30):
            raise InputError(f'a {kind} on the layer "{sheet.name}" has a coordinate of {x + y}.')
        return complex(x, y)

    if kind == "POINT":
        sheet.points.append(seen(entity.dxf.location))
    elif kind in _ANNOTATIONS:
        sheet.annotations += 1
    elif (stroke := _stroke(entity, seen)) is None:
        sheet.unread[printable(kind)] += 1
    elif len(set(stroke[0])) > 1:
        line = through(*stroke, closed=False)
        assert isinstance(line, Line)
        sheet.strokes.append(line)


def _stroke(entity: Any, seen: Callable[[Any], complex]) -> Stroke | None:
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return [seen(dxf.start), seen(dxf.end)], [0.0]
    if kind == "ELLIPSE":
        ellipse = entity.construction_tool()
        knots = ellipse.start_param + np.linspace(0, ellipse.param_span, 9)
        return _fitted(lambda t: seen(next(iter(ellipse.vertices([t])))), list(knots))
    if kind == "SPLINE":
        spline = entity.construction_tool()
        knots = sorted(set(spline.knots()[spline.degree : spline.count + 1]))
        return _fitted(lambda t: seen(spline.point(t)), knots)
    if kind == "POLYLINE" and entity.is_3d_polyline:
        path = list(map(seen, entity.points()))
        path += path[:1] * entity.is_closed
        return path, [0.0] * (len(path) - 1)
    if kind in ("ARC", "CIRCLE"):
        start = math.radians(dxf.start_angle) if kind == "ARC" else 0.0
        span = math.radians((dxf.end_angle - dxf.start_angle) % 360 if kind == "ARC" else 0)
        span = span or 2 * math.pi * (kind == "CIRCLE" or dxf.end_angle != dxf.start_angle)
        count = max(1, math.ceil(span / (math.pi / 2) - 0.01))
        arms = abs(dxf.radius) * np.exp(1j * (start + np.linspace(0, span, count + 1)))
        path = list(complex(dxf.center.x, dxf.center.y) + arms)
        return _in_plan(entity, seen, dxf.center.z, (path, [span / count] * count))
    if kind == "LWPOLYLINE":
        rows, closed, height = entity.get_points("xyb"), entity.closed, dxf.elevation
    elif kind == "POLYLINE" and entity.is_2d_polyline:
        drawn = [v.dxf for v in entity.vertices if not v.dxf.flags & 16]  # not a spline's frame
        rows = [(vertex.location.x, vertex.location.y, vertex.bulge) for vertex in drawn]
        closed, height = entity.is_closed, dxf.elevation.z
    else:
        return None
    rows = [*rows, *rows[:1] * closed]
    turns = [4 * math.atan(bulge) for _, _, bulge in rows[:-1]]
    return _in_plan(entity, seen, height, ([complex(x, y) for x, y, _ in rows], turns))


def _in_plan(entity: Any, seen: Callable[[Any], complex], height: float, own: Stroke) -> Stroke:
    """A stroke in an entity's own plane, which may be mirrored, tilted or stretched."""
    plane = entity.ocs()

    def mapped(point: Any) -> complex:
        return seen(plane.to_wcs((float(point.real), float(point.imag), height)))

    path, turns = own
    if not any(turns):
        return list(map(mapped, path)), turns
    step = abs(np.diff(path)).max() or 1.0
    x, y = (mapped(path[0] + arm) - mapped(path[0]) for arm in (step, 1j * step))
    for sense in (1, -1):
        if abs(y - sense * 1j * x) <= 1e-6 * abs(x):
            return list(map(mapped, path)), [sense * turn for turn in turns]

    def curve(t: float) -> complex:
        i = min(int(t), len(turns) - 1)
        return mapped(on_arc(path[i], path[i + 1], turns[i], t - i))

    return _fitted(curve, list(range(len(path))))


def _fitted(curve: Callable[[float], complex], knots: list[float]) -> Stroke:
    """Arcs along a curve that is smooth between its knots."""
    samples = np.array([curve(t) for a, b in pairwise(knots) for t in np.linspace(a, b, 4)])
    slack = _FIT * abs(samples - samples[0]).max()
    path, turns = [curve(knots[0])], []
    spans = [(a, b, 0) for a, b in pairwise(knots)][::-1]
    while spans:
        a, b, depth = spans.pop()
        start, early, middle, late, end = map(curve, np.linspace(a, b, 5).tolist())
        turn = turn_through(start, middle, end) if len({start, middle, end}) == 3 else 0.0
        strays = max(
            (
                abs(np.angle(np.exp(0.5j * (turn_through(start, point, end) - turn))))
                for point in (early, late)
                if len({start, point, end}) == 3
            ),
            default=0,
        )
        if depth < 12 and (abs(turn) > 1 or strays > 2e-3 or strays * abs(end - start) > 5 * slack):
            spans += [((a + b) / 2, b, depth + 1), (a, (a + b) / 2, depth + 1)]
        else:
            path.append(end)
            turns.append(turn if abs(turn) <= 1 else 0.0)
    return path, turns
