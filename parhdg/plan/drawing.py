"""A drawing's layers as slabs, openings, walls, areas and columns."""

from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..arrays import place
from ..errors import InputError
from ..messages import Messages
from ..model.shapes import Area, Line, self_crossing
from ..text import folded, suggestion
from .chains import Chains, chain
from .dxf import Sheet, read_dxf
from .segments import Segments, as_points, as_xy

_ROUND_OFF = 1e-9  # of the extent
_GAP = 0.05  # of a line's length: loose ends that are this close are meant to meet
_SAME = 0.98  # shapes that share this much of their areas are one, drawn twice


class Drawing:
    def __init__(self, path: Path, scale: float, messages: Messages) -> None:
        self.path, self.messages = path, messages
        self.sheets, self.unit = read_dxf(path, scale)
        if not self.sheets:
            raise InputError(f"{path.name} has no lines or anything else in its model space.")

    def sheet(self, name: str) -> Sheet:
        for sheet in self.sheets:
            if folded(sheet.name) == folded(name):
                return sheet
        names = [sheet.name for sheet in self.sheets]
        near = {folded(each): each for each in names}
        meant = suggestion(folded(name), near)
        raise InputError(
            f'{self.path.name} has nothing on a layer "{name}".{meant} Its layers are '
            f"{', '.join(names[:40]) or 'empty'}{', ...' * (len(names) > 40)}."
        )

    def slab_sheets(self, named: Sequence[str], used: Collection[str]) -> list[Sheet]:
        """Those that are named, or else the one with lines that the case has no other use for."""
        if named:
            return [self.sheet(name) for name in named]
        drawn = [sheet for sheet in self.sheets if sheet.strokes and not sheet.hidden]
        spare = [sheet for sheet in drawn if folded(sheet.name) not in map(folded, used)] or drawn
        if len(spare) > 1:
            spare = [sheet for sheet in spare if self._has_ring(sheet)] or spare
        if not spare:
            raise InputError(f"{self.path.name} shows no lines or arcs in its model space.")
        if len(spare) > 1:
            names = ", ".join(f'"{sheet.name}"' for sheet in spare[:40])
            raise InputError(
                f"the slab could be on any of the layers {names}. Give the one with its outline "
                'as layer = "NAME", or a list with those of its openings too.'
            )
        return spare

    def _has_ring(self, sheet: Sheet) -> bool:
        """Whether it has a ring, or a line that comes near to closing."""
        chains = chained([sheet], extent_of([sheet]) / 1000)
        return bool(chains.rings) or _gap(chains.lines, certain=False) is not None

    def lines(self, sheet: Sheet, snap: float) -> list[Line]:
        chains = self._chained([sheet], snap)
        return [*(ring.rim() for ring in chains.rings), *chains.lines]

    def areas(self, sheets: Sequence[Sheet], snap: float) -> list[Area]:
        """The closed shapes, each once. A shape that does not quite close is refused."""
        chains, names = self._chained(sheets, snap), _named(sheets)
        if gap := _gap(chains.lines, certain=not chains.rings):
            raise InputError(f"an outline on {names} does not close: {gap}")
        if chains.lines:
            self.messages.warn(
                f"{len(chains.lines)} lines on {names} are part of no closed shape, and are passed "
                f"over, such as {chains.lines[0]}."
            )
        for ring in chains.rings:
            if where := self_crossing(ring):
                raise InputError(f"an outline on {names} crosses or touches itself {where}.")
        polygons = np.array([ring.polygon() for ring in chains.rings], object)
        first, second = shapely.STRtree(polygons).query(polygons, "intersects")
        first, second = first[first > second], second[first > second]
        shared = shapely.area(shapely.intersection(polygons[first], polygons[second]))
        larger = np.maximum(shapely.area(polygons[first]), shapely.area(polygons[second]))
        repeats = set(first[shared > _SAME * larger].tolist())
        return [ring for number, ring in enumerate(chains.rings) if number not in repeats]

    def slab(self, sheets: Sequence[Sheet], snap: float) -> tuple[list[Area], list[Area]]:
        """The outlines and the openings. A shape that overlaps a larger slab is an opening."""
        shapes = [(area, area.polygon()) for area in self.areas(sheets, snap)]
        outlines, holes, plate = [], [], shapely.Polygon()
        for area, polygon in sorted(shapes, key=lambda shape: -shape[1].area):
            if polygon.intersection(plate).area > 0.02 * polygon.area:
                holes.append(area)
                plate = plate.difference(polygon)
                continue
            if any(polygon.within(hole.polygon()) for hole in holes):
                self.messages.warn(
                    f"{area} lies inside an opening, and is taken as a plate of its own. If a "
                    f"frame is drawn round the slab, take it off {_named(sheets)}."
                )
            outlines.append(area)
            plate = plate.union(polygon)
        unit = f" The file says that it is in {self.unit}; only scale changes its numbers."
        self.messages.notes.append(
            f"{self.path.name}: {len(outlines)} outline{'s' * (len(outlines) != 1)} and "
            f"{len(holes)} opening{'s' * (len(holes) != 1)} on {_named(sheets)}."
            + unit
            * bool(self.unit)
        )
        return outlines, holes

    def note_unused(self, used: Collection[str]) -> None:
        drawn = [sheet for sheet in self.sheets if sheet.strokes and not sheet.hidden]
        if spare := [sheet for sheet in drawn if folded(sheet.name) not in map(folded, used)]:
            more = f" and {len(spare) - 10} more" * (len(spare) > 10)
            self.messages.notes.append(f"the case does not use {_named(spare[:10])}{more}")

    def _chained(self, sheets: Sequence[Sheet], snap: float) -> Chains:
        chains, names = chained(sheets, snap), _named(sheets)
        unread = ", ".join(sorted({kind for sheet in sheets for kind in sheet.unread}))
        if not (chains.rings or chains.lines):
            raise InputError(
                f"there are no lines or arcs on {names}"
                + (f", only entities that are not read: {unread}." if unread else ".")
            )
        if unread.replace("HATCH", ""):
            self.messages.warn(f"these entities on {names} are not read: {unread}.")
        if chains.widest_gap:
            self.messages.notes.append(
                f"snap: closed gaps on {names}; the widest is {chains.widest_gap:.3g}, at "
                f"{place(as_xy(chains.gap_at))}"
            )
        return chains


def extent_of(sheets: Sequence[Sheet]) -> float:
    points = [point for sheet in sheets for stroke in sheet.strokes for point in stroke.path]
    return float(np.ptp(points, axis=0).max()) if points else 0.0


def chained(sheets: Sequence[Sheet], snap: float) -> Chains:
    strokes = [stroke for sheet in sheets for stroke in sheet.strokes]
    far = max((abs(np.array(stroke.path)).max() for stroke in strokes), default=0.0)
    return chain(strokes, snap, _ROUND_OFF * extent_of(sheets) + 16 * float(np.spacing(far)))


def layer_facts(sheet: Sheet) -> list[str]:
    """What is on a layer, in a few lines."""
    chains = chained([sheet], extent_of([sheet]) / 1000)
    counts = {
        "closed shape": len(chains.rings),
        "open line": len(chains.lines),
        "point": len(sheet.points),
    }
    parts = [f"{count:,} {what}{'s' * (count > 1)}" for what, count in counts.items() if count]
    others = {"text or dimensions": sheet.annotations, **sheet.unread}
    if passed := ", ".join(f"{what} ({count:,})" for what, count in others.items() if count):
        parts.append(f"passed over: {passed}")
    lines = [f'"{sheet.name}"{" (hidden)" * sheet.hidden}: {", ".join(parts) or "nothing"}']
    if chains.rings:
        largest = max(chains.rings, key=lambda ring: abs(Segments.of([ring]).area()))
        area, bounds = abs(Segments.of([largest]).area()), np.array(largest.polygon().bounds)
        span = " by ".join(f"{side:.6g}" for side in bounds[2:] - bounds[:2])
        corner = place(np.min(largest.corners, axis=0))
        lines.append(f"  the largest is {span} from {corner}, with an area of {area:.9g}")
    if gap := _gap(chains.lines, certain=False):
        lines.append(f"  as an outline, {gap}")
    return lines


def _named(sheets: Sequence[Sheet]) -> str:
    return f"the layer{'s' * (len(sheets) > 1)} " + ", ".join(f'"{s.name}"' for s in sheets)


def _gap(lines: list[Line], certain: bool) -> str | None:
    """Where open lines fail to close, if they seem meant to or are `certain` to be."""
    if not lines:
        return None
    ends = as_points([[line.path[0], line.path[-1]] for line in lines]).ravel()
    length = np.repeat([Segments.of([line]).lengths.sum() for line in lines], 2)
    pair = cKDTree(as_xy(ends)).query(as_xy(ends), 2)[1]
    end = np.arange(len(ends))
    other = np.where(pair[:, 1] == end, pair[:, 0], pair[:, 1])
    gaps = abs(ends - ends[other])
    meant = gaps <= np.where(other == end ^ 1, 0.5, _GAP) * np.maximum(length, length[other])
    if not (certain or meant.any()):
        return None
    at = int(np.lexsort((gaps, gaps == 0, ~meant))[0])
    here, there = place(as_xy(ends[at])), place(as_xy(ends[other[at]]))
    if here == there:
        return f"more than two lines meet at {here}. Join each shape into a closed polyline."
    return (
        f"there is a gap of {gaps[at]:.3g} between {here} and {there}. Close it in the drawing, "
        "or raise snap."
    )
