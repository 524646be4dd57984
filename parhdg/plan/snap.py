"""Snapping: each shape in turn is drawn onto those before it, where it all but touches them."""

from typing import TypeVar

import numpy as np

from ..arrays import Floats
from ..model.shapes import Area, Line, self_crossing, through
from .segments import Points, Segments, as_points, as_xy
from .tidy import tidied

_Shape = TypeVar("_Shape", Line, Area)
_PARALLEL = np.sin(np.radians(20))
_OWN_WIDTH = 0.1  # no point moves by more than this share of its shape's width
_SMALL = 200  # snaps: a narrower area would change by over 0.5 % if one side moved
_OWN_SIDE = 0.45  # nor along a finely drawn curve by more than this share of its step


class Snapper:
    def __init__(self, snap: float, round_off: float) -> None:
        self.snap, self.round_off = snap, round_off
        self.sides = Segments.joined([])
        self.corners = np.zeros(0, complex)
        self._pull = np.zeros(0)  # how far each corner draws a line that runs across its own
        self._heading = np.zeros(0, complex)

    def add(self, sides: Segments, corner: np.ndarray | None = None) -> None:
        """Let later shapes snap to these sides, their crossings, and the ends of those chosen."""
        near = self._sides_near(sides)
        crossings = sides.crossings(near, self.round_off, 0.05)[0]
        chosen = np.ones(2 * len(sides), bool) if corner is None else corner
        ends = np.concatenate([sides.start, sides.end])[chosen]
        pull = np.minimum(self.snap, _OWN_SIDE * np.tile(sides.lengths, 2))[chosen]
        heading = np.concatenate([sides.heading(0), sides.heading(1)])[chosen]
        if len(crossings) and len(known := np.concatenate([ends, self.corners])):
            new = [abs(known - point).min() > 100 * self.round_off for point in crossings]
            crossings = crossings[new]
        self.sides = Segments.joined([self.sides, sides])
        self.corners = np.concatenate([self.corners, ends, crossings])
        self._pull = np.concatenate([self._pull, pull, np.full(len(crossings), self.snap)])
        self._heading = np.concatenate([self._heading, heading, 0 * crossings + np.nan])

    def snapped(self, shape: _Shape, keep_size: bool) -> _Shape:
        """The shape as it is, if snapping would not move it or would spoil it.

        A round shape first moves as a whole, and so does a small one that is to `keep_size`.
        """
        sides = Segments.of([shape])
        closed, length = isinstance(shape, Area), sides.lengths.sum()
        width = 4 * abs(sides.area()) / length if closed else length
        reach = min(self.snap, _OWN_WIDTH * width)
        if reach <= self.round_off:
            return shape
        typed = as_points(shape.path)
        path, turns = tidied(typed, sides.turn, reach, self.round_off)
        near = self._sides_near(sides)
        if len(near):
            path, turns = _grazing(path, turns, near, reach)
            if path[0] == path[-1] and (turns.all() or (keep_size and width < _SMALL * reach)):
                path = path + _shift(self._drawn_in(path, turns, near, reach) - path)
            path = self._drawn_in(path, turns, near, reach)
            sides = self._bent(path, turns, reach)
            if not len(sides):
                return shape
            path, turns = np.append(sides.start, sides.end[-1]), _aligned(sides, near, reach)
        result = through(list(path), list(turns), closed)
        same = result.path == shape.path and np.allclose(
            result.turns or 0, shape.turns or 0, 0, 1e-12
        )
        if same or (
            isinstance(result, Area) and (len(result.corners) < 3 or self_crossing(result))
        ):
            return shape
        return result  # type: ignore[return-value]

    def _sides_near(self, sides: Segments) -> Segments:
        low, high = sides.boxes[:, :2].min(axis=0), sides.boxes[:, 2:].max(axis=0)
        boxes = self.sides.boxes
        meets = (boxes[:, :2] <= high + self.snap) & (boxes[:, 2:] >= low - self.snap)
        return self.sides[meets.all(axis=1)]

    def _drawn_in(self, path: Points, turns: Floats, near: Segments, reach: float) -> Points:
        """Each point moves to the nearest corner, or else to the nearest side."""
        closed, own = path[0] == path[-1], Segments(path[:-1], path[1:], turns)
        steps = np.append(own.lengths, own.lengths[0] if closed else np.inf)
        limit = np.minimum(reach, _OWN_SIDE * np.minimum(steps, np.append(steps[-2], steps[:-1])))
        if not closed:
            limit[[0, -1]] = reach
        heading, moved = np.append(own.heading(0), own.heading(1)[-1]), path.copy()

        point, side, share, distance = near.near(path, reach)
        parallel = abs((near[side].heading(share) / heading[point]).imag) < _PARALLEL
        drawn = np.flatnonzero(parallel | (distance <= limit[point]))
        drawn = drawn[np.unique(point[drawn], return_index=True)[1]]
        drawn = drawn[distance[drawn] > self.round_off]
        moved[point[drawn]] = near[side[drawn]].at(share[drawn])
        for i in np.unique(point) if len(self.corners) else ():
            gaps = abs(self.corners - path[i])
            if gaps.min() <= limit[i]:
                moved[i] = self.corners[gaps.argmin()]
        if closed:
            moved[-1] = moved[0]
        return moved

    def _bent(self, path: Points, turns: Floats, reach: float) -> Segments:
        """The sides, led through each corner that they pass within its pull."""
        own = Segments(path[:-1], path[1:], turns)
        own = own[own.start != own.end]
        corner, side, share, distance = own.near(self.corners, reach)
        points, passing = self.corners[corner], own[side]
        clear = np.minimum(abs(points - passing.start), abs(points - passing.end)) > reach
        parallel = abs((passing.heading(share) * self._heading[corner].conj()).imag) < _PARALLEL
        drawn = (parallel | (clear & (distance <= self._pull[corner]))) & ~np.isin(points, path)
        drawn = np.flatnonzero(drawn & (share > 0) & (share < 1))
        drawn = drawn[np.unique(points[drawn], return_index=True)[1]]
        # A side that is already on all the corners that it passes needs no more points.
        drawn = drawn[np.isin(side[drawn], side[drawn][distance[drawn] > self.round_off])]
        return _broken(own, side[drawn], share[drawn], points[drawn])


def _shift(moves: Points) -> complex:
    """The translation that comes nearest to making each move, along that move's direction."""
    moves = moves[moves != 0]
    if not len(moves):
        return 0j
    return complex(*np.linalg.lstsq(as_xy(moves / abs(moves)), abs(moves), rcond=0.3)[0])


def _broken(sides: Segments, side: np.ndarray, share: Floats, points: Points) -> Segments:
    """A path's sides, with these points put into them."""
    if not len(side):
        return sides
    side, share = np.append(np.arange(len(sides)), side), np.append(np.zeros(len(sides)), share)
    order = np.lexsort((share, side))
    side, share, start = side[order], share[order], np.append(sides.start, points)[order]
    step = np.append(np.where(side[1:] == side[:-1], share[1:], 1), 1) - share
    return Segments(start, np.append(start[1:], sides.end[-1]), sides.turn[side] * step)


def _grazing(path: Points, turns: Floats, near: Segments, reach: float) -> tuple[Points, Floats]:
    """The path with a point wherever it and an earlier side all but touch along an arc."""
    own = Segments(path[:-1], path[1:], turns)
    if not (turns.any() or near.turn.any()):
        return path, turns
    points, side = own.crossings(near, reach, np.inf)
    clear = np.ones(len(side), bool)
    for ends in (own.start[side], own.end[side]):  # an end that is near takes the touch itself
        clear &= ~np.isin(np.arange(len(side)), near.near(ends, reach)[0]) | (
            abs(ends - points) > own.lengths[side] / 4
        )
    first = np.flatnonzero(clear)[np.unique(side[clear], return_index=True)[1]]
    points, side = points[first], side[first]
    own = _broken(own, side, own[side].nearest(points)[0], points)
    return np.append(own.start, path[-1]), own.turn


def _aligned(sides: Segments, near: Segments, reach: float) -> Floats:
    """The turns, where a side that runs along an earlier one takes its curvature."""
    turns = sides.turn.copy()
    if turns.any() or near.turn.any():
        mine, other, share, _ = near.near(sides.at(0.5), reach)
        own, earlier = sides[mine], near[other]
        off = np.maximum(earlier.nearest(own.start)[1], earlier.nearest(own.end)[1])
        sense = np.sign((own.heading(0.5) / earlier.heading(share)).real)
        along = off <= 1e-3 * np.minimum(reach, own.lengths)
        turns[mine[along]] = Segments.curved(own.start, own.end, sense * earlier.curvature).turn[
            along
        ]
    return turns


def drawn_to_later(line: Line, later: Segments, snap: float) -> Line:
    """A line whose points slide on to the later lines that they all but meet, and leave those
    straight."""
    path, own = as_points(line.path), Segments.of([line])
    point, side, share, _ = later.near(path, snap)
    first = np.unique(point, return_index=True)[1]
    point, met, share = point[first], later[side[first]], share[first]
    step = own[np.minimum(point, len(own) - 1)]
    across = abs((met.heading(share) / step.heading(point == len(own))).imag) > _PARALLEL
    midway = np.minimum(share, 1 - share) * met.lengths > 2 * snap
    moves = across & midway & (step.lengths > snap / _OWN_WIDTH)
    if not moves.any():
        return line
    closed = path[0] == path[-1]
    path[point[moves]] = met.at(share)[moves]
    path[-1] = path[0] if closed else path[-1]
    return Line(tuple((z.real, z.imag) for z in path.tolist()), line.turns)


def displacement(before: _Shape, after: _Shape, snap: float) -> tuple[float, complex]:
    """How far a shape has moved at most, and near which point."""
    worst = 0.0, 0j
    for one, other in ((before, after), (after, before)):
        own, sides = Segments.of([one]), Segments.of([other])
        points = np.concatenate([own.start, own.end[-1:], own.at(0.5)])
        point, _, _, distance = sides.near(points, 4 * snap)
        first = np.unique(point, return_index=True)[1]
        if len(first) and distance[first].max() > worst[0] * 1.01:
            far = first[distance[first].argmax()]
            worst = float(distance[far]), complex(points[point[far]])
    return worst
