"""The boundary and the lines inside it, cut into edges that meet only at their ends."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...arrays import Flags, Floats, Ints, components, cross, place
from ...errors import InputError
from .features import Frame, ring_segments

SNAP = 1e-7  # features that are closer than this, in local coordinates, coincide
_ROUND_OFF = 1e-14
_PASSES = 10


@dataclass(eq=False)
class Arrangement:
    """A planar graph. The edges of a ring are consecutive and have the plate on their left."""

    points: Floats  # (points, 2)
    edges: Ints  # (edges, 2)
    ring: Ints  # (edges,): 0 on the outline, from 1 on the holes, -1 inside the plate

    @cached_property
    def segments(self) -> Floats:
        """(edges, 2, 2)"""
        return self.points[self.edges]

    @cached_property
    def lengths(self) -> Floats:
        return np.linalg.norm(self.segments[:, 1] - self.segments[:, 0], axis=1)

    @cached_property
    def tree(self) -> Any:
        """A search tree of the edges."""
        return shapely.STRtree(shapely.linestrings(self.segments))

    def along(self, segments: Floats) -> Flags:
        """(edges,) which edges lie along any of these segments."""
        lines = shapely.linestrings(segments)
        line, edge = self.tree.query(lines, "dwithin", distance=2 * SNAP)
        gaps = shapely.distance(shapely.points(self.segments[edge]), lines[line, None])
        return np.isin(np.arange(len(self.edges)), edge[(gaps <= 2 * SNAP).all(axis=1)])


def arrange(rings: list[Floats], lines: Floats, marks: Floats, frame: Frame) -> Arrangement:
    """Join the rings (outline first) and the parts of `lines` inside them.

    The boundary also gets a point wherever one of the segments `marks` meets it.
    """
    rings = [
        ring if shapely.LinearRing(ring).is_ccw == (index == 0) else ring[::-1]
        for index, ring in enumerate(rings)
    ]
    boundary = np.concatenate([ring_segments(ring) for ring in rings])
    ring = np.repeat([*range(len(rings)), -1], [*map(len, rings), len(lines)])
    ends = np.concatenate([boundary, lines]).reshape(-1, 2)
    edges = np.arange(len(ends)).reshape(-1, 2)
    points = np.concatenate([ends, _marked(boundary, marks)])
    for _ in range(_PASSES):
        points, number = _merged(_onto(boundary, points))
        edges, ring = _split(points, number[edges], ring, frame)
        first, second = _crossing_pairs(points[edges], points[edges])
        if not len(first):
            plate = shapely.Polygon(rings[0], rings[1:])
            keep = (ring >= 0) | shapely.contains_xy(plate, *points[edges].mean(axis=1).T)
            used, edges = np.unique(edges[keep], return_inverse=True)
            return Arrangement(points[used], edges.reshape(-1, 2), ring[keep])
        crossings = _meeting(points[edges[first]], points[edges[second]])[first < second]
        points = np.concatenate([points, crossings])
    raise InputError(
        f"mesh: several lines almost coincide near {place(points[-1] * frame.scale + frame.origin)}"
        ". Give them the same coordinates, or move them apart."
    )


def _near(points: Floats, segments: Floats) -> tuple[Ints, Ints, Floats]:
    """Each point and segment that touch, and the point's share of the way along the segment."""
    tree = shapely.STRtree(shapely.points(points))
    segment, point = tree.query(shapely.linestrings(segments), "dwithin", distance=SNAP)
    start, step = segments[segment, 0], segments[segment, 1] - segments[segment, 0]
    return point, segment, ((points[point] - start) * step).sum(1) / (step * step).sum(1)


def _marked(boundary: Floats, marks: Floats) -> Floats:
    side, mark = _crossing_pairs(boundary, marks)
    corners = marks.reshape(-1, 2)
    touching = corners[_near(corners, boundary)[0]]
    return np.concatenate([touching, _meeting(boundary[side], marks[mark])])


def _onto(boundary: Floats, points: Floats) -> Floats:
    """Move the points that almost lie on the boundary onto it, so that it keeps its shape."""
    point, side, share = _near(points, boundary)
    foot = boundary[side, 0] + share.clip(0, 1)[:, None] * (boundary[side, 1] - boundary[side, 0])
    gap = np.linalg.norm(foot - points[point], axis=1)
    off = ~np.isin(point, point[gap <= _ROUND_OFF])
    moved = points.copy()
    moved[point[off]] = foot[off]
    return moved


def _merged(points: Floats) -> tuple[Floats, Ints]:
    """The first of each cluster of coincident points, and the new number of every point."""
    pairs = cKDTree(points).query_pairs(SNAP, output_type="ndarray")
    cluster = components(len(points), *pairs.T)
    first = np.unique(cluster, return_index=True)[1]
    return points[first], cluster


def _split(points: Floats, edges: Ints, ring: Ints, frame: Frame) -> tuple[Ints, Ints]:
    """Cut the edges at the points on them, and keep the first of those that coincide."""
    proper = edges[:, 0] != edges[:, 1]
    edges, ring = edges[proper], ring[proper]
    point, edge, share = _near(points, points[edges])
    order = np.lexsort((share, edge))
    point, edge = point[order], edge[order]
    same = edge[1:] == edge[:-1]
    pieces, ring = np.stack([point[:-1], point[1:]], axis=1)[same], ring[edge[1:][same]]
    visits = np.bincount(pieces[ring >= 0, 0], minlength=len(points))
    if visits.max() > 1:
        where = place(points[visits.argmax()] * frame.scale + frame.origin)
        raise InputError(
            f"mesh.outline: the boundary all but touches itself at {where}. Widen the gap there."
        )
    first = np.sort(np.unique(np.sort(pieces, axis=1), axis=0, return_index=True)[1])
    return pieces[first], ring[first]


def _crossing_pairs(first: Floats, second: Floats) -> Ints:
    """(2, pairs) the segments of `first` and of `second` that cross."""
    tree = shapely.STRtree(shapely.linestrings(second))
    return tree.query(shapely.linestrings(first), "crosses")


def _meeting(first: Floats, second: Floats) -> Floats:
    """The point on each segment of `first` at which that of `second` crosses it."""
    step, other = first[:, 1] - first[:, 0], second[:, 1] - second[:, 0]
    with np.errstate(all="ignore"):  # segments that cross by round-off alone are parallel
        share = cross(second[:, 0] - first[:, 0], other) / cross(step, other)
    return first[:, 0] + np.nan_to_num(share).clip(0, 1)[:, None] * step
