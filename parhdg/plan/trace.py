"""A shape with arcs, as a mesh that has chords for the same arcs sees it."""

import numpy as np

from ..model.shapes import Area, Shape, through
from .segments import Segments


def on_chords(shape: Shape, chords: Segments, tolerance: float) -> Shape:
    """The shape, led along each of these chords whose arc is part of it."""
    own = Segments.of([shape])
    mine, theirs = own.close_to(chords, tolerance)
    arcs, chords = own[mine], chords[theirs]
    first, last = arcs.nearest(chords.start)[0], arcs.nearest(chords.end)[0]
    low, high = np.minimum(first, last), np.maximum(first, last)
    same = (high > low) & (abs(abs(arcs.curvature / chords.curvature) - 1) < 1e-3)
    for share in (low, (low + high) / 2, high):
        same &= chords.nearest(arcs.at(share))[1] <= tolerance
    same &= (high - low) * arcs.lengths > 1e-3 * chords.lengths
    if not same.any():
        return shape
    # An arc may start or end within a chord's arc.
    straight = Segments(chords.start, chords.end, 0 * chords.turn)
    start, end = (straight.at(straight.nearest(arcs.at(share))[0]) for share in (low, high))
    start = np.where(low > 0, np.where(first < last, chords.start, chords.end), start)
    end = np.where(high < 1, np.where(first < last, chords.end, chords.start), end)

    path, turns = [own.start[0]], []
    for side in range(len(own)):
        done, on = 0.0, np.flatnonzero(same & (mine == side))
        for i in on[np.argsort(low[on])]:
            if (low[i] - done) * own.lengths[side] > tolerance:
                path.append(start[i])
                turns.append(own.turn[side] * (low[i] - done))
            elif len(path) == 1:
                path[0] = start[i]
            path.append(end[i])
            turns.append(0.0)
            done = high[i]
        if (1 - done) * own.lengths[side] > tolerance:
            path.append(own.end[side])
            turns.append(own.turn[side] * (1 - done))
    if isinstance(shape, Area):
        path[-1] = path[0]
    return through(path, turns, isinstance(shape, Area))
