"""Taking the slips out of one shape: jogs, repeated corners and kinks that are within the snap."""

import numpy as np

from ..arrays import Flags, Floats
from .segments import Points, Segments

_CORNER = np.radians(5)  # a point at which a line turns by more is kept
_DOUBLES_BACK = np.radians(135)


def tidied(path: Points, turns: Floats, reach: float, round_off: float) -> tuple[Points, Floats]:
    """The path's points (sides + 1,) and turns (sides,). A closed path ends on its first point."""
    if len(turns) > 2 and abs(path[-1] - path[0]) <= reach < abs(np.diff(path)[[0, -1]]).min():
        path = np.append(path[:-1], path[0])
    closed = path[0] == path[-1]
    for find in (_jogs, _kinks):
        dropped = find(Segments(path[:-1], path[1:], turns), closed, reach, round_off)
        if closed and dropped[0]:  # start at a point that stays
            first = int(np.argmin(dropped))
            dropped, turns = np.roll(dropped, -first), np.roll(turns, -first)
            path = np.concatenate([path[first:-1], path[: first + 1]])
        if (~dropped).sum() >= (3 if closed else 1):
            kept = np.flatnonzero(~dropped)
            lengths = abs(np.diff(path))
            long = turns * (
                lengths >= np.maximum.reduceat(lengths, kept)[np.cumsum(~dropped) - 1] / 2
            )
            path, turns = np.append(path[kept], path[-1]), np.add.reduceat(long, kept)
    return path, turns


def _stretches(starts: Flags, closed: bool) -> list[np.ndarray]:
    """The sides from each of these starts up to the next."""
    count, first = len(starts), np.flatnonzero(starts)
    ends = np.append(first[1:], first[:1] + count if closed else count)
    return [np.arange(a, b) % count for a, b in zip(first, ends, strict=True)]


def _jogs(sides: Segments, closed: bool, reach: float, round_off: float) -> Flags:
    """(sides,) whose starts go, so that each run of short sides within the reach is one point.

    A longer run is a finely drawn curve, and one between sides that double back ends a slot.
    """
    count, short = len(sides), sides.lengths <= reach
    dropped, starts = np.zeros(count, bool), short != np.roll(short, 1)
    starts[0] |= not closed
    for run in _stretches(starts, closed) if short.any() else ():
        if not short[run[0]] or abs(sides.end[run] - sides.start[run[0]]).max() > reach:
            continue
        before, after = run[0] - 1, run[-1] + 1
        if after == count:
            dropped[run] = before >= 0
        elif (not closed and before < 0) or abs(
            np.angle(sides[after % count].heading(0) / sides[before].heading(1))
        ) < _DOUBLES_BACK:
            dropped[(run + 1) % count] = True
    return dropped


def _kinks(sides: Segments, closed: bool, reach: float, round_off: float) -> Flags:
    """(sides,) whose starts go, so that what is straight within the reach is straight."""
    before = sides[np.roll(np.arange(len(sides)), 1)]
    kink = abs(np.angle(sides.heading(0) / before.heading(1)))
    rise = kink / (1 / sides.lengths + 1 / before.lengths)  # above the line of its neighbours
    firm = (kink > _CORNER) | (rise > 2 * reach) | (sides.turn != 0) | (before.turn != 0)
    firm[0] |= not closed
    dropped = np.zeros(len(sides), bool)
    for run in _stretches(firm, closed) if not firm.all() else ():
        start, end = sides.start[run[:1]], sides.end[run[-1:]]
        if len(run) > 1 and start != end:
            off = Segments(start, end, np.zeros(1)).nearest(sides.start[run[1:]])[1].max()
            dropped[run[1:]] = round_off < off <= reach
    return dropped
