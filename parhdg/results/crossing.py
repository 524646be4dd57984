"""The way of a straight line through a rank's cells.

The line is taken twice, moved by nothing to its left and to its right, so that it meets no vertex.
Each *hand* counts half, or all where the other is off the plate.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Ints, cross
from ..mesh.locate import Locator
from ..problem.members.attached import Attached


@dataclass
class Way:
    """The pieces of a leg, and the sides that its hands cross."""

    along: Floats  # (2,) its direction
    cell: Ints  # (pieces,)
    ends: Floats  # (pieces, 2, 2)
    side: Ints  # (pieces,) the side that each lies on, or -1
    weight: Floats  # (pieces,)
    outer: Flags  # (pieces, 2) whether an end is the leg's own
    crossed: Ints  # (crossings,) sides
    share: Floats  # (crossings,) how far along its side each is
    part: Floats  # (crossings,) its weight; negative where the side runs to the line's right


def way(
    to: Attached, locator: Locator, leg: Floats, free: tuple[bool, bool], snap: float, size: float
) -> Way:
    """Collective. `free` marks ends of the leg (2, 2) that end the line in a plate of `size`."""
    mesh, at = to.mesh, to.conditions
    length = float(np.hypot(*(leg[1] - leg[0])))
    along = (leg[1] - leg[0]) / length
    sides = mesh.sides_of(locator.near(leg.min(axis=0) - snap, leg.max(axis=0) + snap))
    ends, inner = mesh.segments(sides), at.inner[sides]
    keys = at.vertex[np.stack([sides, mesh.following[sides]], axis=1)]
    s, off = ((ends - leg[0]) * along).sum(axis=2), cross(along, ends - leg[0])
    round_off = 1e-12 * size + 8 * np.spacing(abs(leg).max())

    # A line typed along an edge lies on it, also if it misses the plate by up to the snap.
    apart, small = abs(off).max(axis=1) - round_off, 0.02 * mesh.lengths(sides)
    close = ~inner & (apart <= np.minimum(small, snap))
    outside = close & ((off * np.diff(s, axis=1)).max(axis=1) > round_off * small)
    misses = to.comm.allreduce(int(outside.sum())) > 0
    lies = (apart <= np.minimum(small, 1e-6 * size)) | (close & misses)
    on, shore = _gathered(to, keys[lies], keys[lies & ~inner])
    off[np.isin(keys, on) | (abs(off) <= round_off)] = 0
    share = off[:, 0] / np.where(off[:, 0] == off[:, 1], 1, off[:, 0] - off[:, 1])
    meets = s[:, 0] * (1 - share) + s[:, 1] * share
    hands = np.stack([np.diff(off > 0, axis=1)[:, 0], np.diff(off < 0, axis=1)[:, 0]], axis=1)
    leaves = off[:, 1] > off[:, 0]  # the cell lies before the crossing

    # An end that stops just short of the boundary, or on the arc of a chord, reaches it.
    sag = 0.0 if mesh.curvature is None else abs(mesh.curvature[sides]) / 7
    beyond = np.where(leaves, meets - length, -meets)
    reaches = hands.any(axis=1) & ~inner & (beyond <= snap + sag * mesh.lengths(sides) ** 2)
    more = _gathered(to, beyond[reaches & ~leaves & free[0]], beyond[reaches & leaves & free[1]])
    first, last = -more[0].max(initial=0), length + more[1].max(initial=0)

    part = hands.sum(axis=1) * np.where(inner, 0.25, 0.5) * np.where(leaves, 1, -1)
    part[(np.isin(keys, shore) & (off == 0)).any(axis=1)] *= 2
    inwards = np.where(leaves, -1e-6, 1e-6) * min(size, length)
    part *= (meets + inwards > first) & (meets + inwards < last)
    crossed = np.flatnonzero(part)

    # Within a cell, each hand is inside between its odd and its even crossings.
    event = np.flatnonzero(hands.any(axis=1))
    cell = mesh.cell_of[sides]
    event = event[np.lexsort((meets[event], cell[event]))]
    inside = (np.cumsum(hands[event], axis=0) % 2).all(axis=1)[:-1]
    pairs = np.stack([event[:-1], event[1:]], axis=1)[inside]
    points = ends[:, 0] * (1 - share[:, None]) + ends[:, 1] * share[:, None]
    edge = np.flatnonzero((off == 0).all(axis=1))
    order = edge[:, None], np.argsort(s[edge], axis=1)

    spans, places = np.vstack([meets[pairs], s[order]]), np.vstack([points[pairs], ends[order]])
    clipped = spans.clip(first, last)
    kept = np.flatnonzero(clipped[:, 1] > clipped[:, 0])
    spans, places, clipped = spans[kept], places[kept], clipped[kept]
    shares = ((clipped - spans[:, :1]) / np.diff(spans, axis=1))[..., None]
    return Way(
        along,
        np.concatenate([cell[pairs[:, 0]], cell[edge]])[kept],
        places[:, :1] * (1 - shares) + places[:, 1:] * shares,
        np.concatenate([np.full(len(pairs), -1), sides[edge]])[kept],
        np.concatenate([np.ones(len(pairs)), np.where(inner[edge], 0.5, 1)])[kept],
        clipped == [first, last],
        sides[crossed],
        share[crossed],
        part[crossed],
    )


def _gathered(to: Attached, *arrays: np.ndarray) -> list[np.ndarray]:
    return [np.concatenate(each) for each in zip(*to.comm.allgather(arrays), strict=True)]
