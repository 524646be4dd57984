"""Overlaps, found from the boundary alone.

When cells are simple and counter-clockwise and inner edges cancel in pairs, the number of cells
over a point is the boundary's winding number about it. Just inside the boundary that number
changes only where the boundary meets itself. So it is enough to look for crossings, and then to
count beside each contact and once on each loop.
"""

from typing import NoReturn

import numpy as np
import shapely

from ...arrays import Floats, Ints, cross, place
from ...errors import InputError
from .draft import Draft
from .rim import Approach, Rim

_RAYS = 2000  # cast at a time


def check_overlap(rim: Rim) -> None:
    tails, heads = rim.approaches(rim.tails), rim.approaches(rim.heads)
    _check_crossings(rim, tails, heads)
    probes = _probes(rim, tails, heads)
    draft = rim.draft
    for start in range(0, len(probes), _RAYS):
        points = probes[start : start + _RAYS]
        ends = np.column_stack([np.full(len(points), draft.bounds[2]), points[:, 1]])
        ray, side = rim.tree.query(shapely.linestrings(np.stack([points, ends], axis=1)))
        turns = _turns(rim.start[side] - points[ray], rim.end[side] - points[ray])
        cover = np.bincount(ray, turns, len(points))
        if cover.max() > 1:
            point = points[cover.argmax()]
            turns = _turns(draft.points[draft.vertices] - point, draft.points[draft.heads] - point)
            _refuse(draft, np.flatnonzero(np.bincount(draft.cell_of, turns)), point)


def _check_crossings(rim: Rim, tails: Approach, heads: Approach) -> None:
    side, other = rim.pairs
    clear = (abs(tails.left) > tails.reach) & (abs(heads.left) > heads.reach)
    found = np.flatnonzero(clear & ((tails.left > 0) != (heads.left > 0)))
    share = tails.left[found] / (tails.left[found] - heads.left[found])
    along = tails.along[found] + share * (heads.along[found] - tails.along[found])
    side, other = side[found], other[found]
    count = len(rim.cells)
    mutual = np.isin(side * count + other, other * count + side)
    if mutual.any():
        i = mutual.argmax()
        point = rim.start[side[i]] + along[i] * rim.tangent[side[i]]
        _refuse(rim.draft, rim.cells[[side[i], other[i]]], point)


def _probes(rim: Rim, tails: Approach, heads: Approach) -> Floats:
    """(probes, 2) points just inside the boundary, beside every stretch between contacts."""
    points = rim.draft.points
    height = (points[rim.heads] - points[rim.tails]) @ np.array([0.8, 0.61])
    falls_to = np.zeros(len(points), bool)
    falls_to[rim.heads[height <= 0]] = True
    chosen = falls_to[rim.tails] & (height >= 0)  # from the lowest point of each loop
    junction = np.bincount(rim.tails, minlength=len(points)) > 1
    for near in (tails, heads):
        shared = (near.point == rim.tails[near.side]) | (near.point == rim.heads[near.side])
        contact = (near.gap <= near.reach) & (~shared | junction[near.point])
        chosen[near.side[contact]] = chosen[near.other[contact]] = True
    whole = np.flatnonzero(chosen)
    side = np.concatenate([whole, whole, tails.side[tails.inner]])
    cut = np.concatenate([np.zeros(len(whole)), rim.length[whole], tails.along[tails.inner]])
    order = np.lexsort((cut, side))
    side, cut = side[order], cut[order]
    piece = np.flatnonzero((side[1:] == side[:-1]) & (np.diff(cut) > rim.reach[side[1:]]))
    side, middle = side[piece], (cut[piece] + cut[piece + 1]) / 2
    tangent = rim.tangent[side]
    inward = tangent[:, ::-1] * [-1, 1]
    return rim.start[side] + middle[:, None] * tangent + 2 * rim.reach[side, None] * inward


def _turns(tails: Floats, heads: Floats) -> Ints:
    """Each segment's share of the winding number about the origin: its crossing of the +x axis."""
    rises = (heads[:, 1] > 0).astype(int) - (tails[:, 1] > 0)
    return rises * (rises * cross(tails, heads) > 0)


def _refuse(draft: Draft, cells: Ints, point: Floats) -> NoReturn:
    raise InputError(
        f"{' overlaps '.join(map(draft.describe, cells[:2]))} at {place(point)}. Remove one of "
        "them, or join the surfaces in the mesher so that they share their edges."
    )
