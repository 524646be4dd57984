"""The points at which the moments or shears of a plate are singular."""

import numpy as np
import shapely

from ...arrays import Flags, Floats, Ints, cross
from ...model.case import Case
from ...model.selectors import Area, Line, Selector
from ...text import folded
from .arrangement import SNAP, Arrangement
from .features import Frame, segments_of

CURVE_TURN = 25.0  # degrees: a line that turns by less stands for a curve
ANGLE_SLACK = 1.0  # degrees: an angle this near to 90 or 180 is right or straight

_SIDES = {"left": (0, np.min), "right": (0, np.max), "bottom": (1, np.min), "top": (1, np.max)}
_SIMPLE = ("simple", "simple-soft")


def singular_points(case: Case, graph: Arrangement, frame: Frame) -> tuple[Floats, Flags]:
    """(points, 2) boundary corners, and the ends, kinks and junctions of walls and regions.

    Also (points,) which of them are corners of a simple support: the strongest singularities.
    """
    kind = np.full(len(graph.edges), "free", object)
    curve_turn = np.full(len(graph.edges), CURVE_TURN)
    for support in case.support:
        for selector in support.on:
            picked = _picked(selector, graph, frame)
            kind[picked] = support.kind
            curve_turn[picked] = ANGLE_SLACK if support.curved is False else CURVE_TURN
    inner = graph.ring < 0
    regions = frame.window(segments_of(each for region in case.region for each in region.on))
    corners, hinged = _boundary_corners(graph, kind, curve_turn)
    found = [
        corners,
        _breaks(graph, inner & graph.along(regions)),
        *(_breaks(graph, inner & (kind == wall)) for wall in set(kind) - {"free"}),
    ]
    walls = graph.edges[inner & (kind != "free")]
    found.append(np.flatnonzero(np.bincount(walls.ravel()) > 2))
    points = np.unique(np.concatenate(found))
    return graph.points[points], np.isin(points, hinged)


def _picked(selector: Selector, graph: Arrangement, frame: Frame) -> Flags:
    """The edges that a support's selector picks. An unknown name picks none."""
    boundary = graph.ring >= 0
    if isinstance(selector, Line):
        return graph.along(frame.window(segments_of([selector])))
    if isinstance(selector, Area):
        area = shapely.Polygon(frame.local(np.array(selector.corners)))
        return boundary & shapely.dwithin(area, shapely.points(graph.segments.mean(1)), 2 * SNAP)
    name = folded(selector)
    if name in _SIDES:
        axis, extreme = _SIDES[name]
        off = np.abs(graph.segments[:, :, axis] - extreme(graph.points[:, axis]))
        return boundary & (off <= 2 * SNAP).all(axis=1)
    loops = {"boundary": boundary, "outer": graph.ring == 0, "holes": graph.ring > 0}
    return loops.get(name, np.zeros_like(boundary))


def _boundary_corners(
    graph: Arrangement, kind: np.ndarray, curve_turn: Floats
) -> tuple[Ints, Ints]:
    """The singular points of the boundary, and those of them at corners of a simple support."""
    before = np.flatnonzero(graph.ring >= 0)
    leaving = np.zeros(len(graph.points), int)
    leaving[graph.edges[before, 0]] = before
    after = leaving[graph.edges[before, 1]]
    steps = graph.segments[:, 1] - graph.segments[:, 0]
    into, out = steps[before], steps[after]
    turn = np.degrees(np.arctan2(cross(into, out), (into * out).sum(axis=1)))
    kinds = np.stack([kind[before], kind[after]])

    corner = np.abs(turn) > np.minimum(curve_turn[before], curve_turn[after])
    right = np.abs(turn - 90) <= ANGLE_SLACK
    mirrored = (kinds == "symmetry").any(axis=0)
    regular = right & (mirrored | (kinds != "free").all(axis=0))
    hinged = np.isin(kinds, (*_SIMPLE, "symmetry")).all(axis=0)
    reentrant = corner & (turn < 0)
    obtuse = corner & hinged & (turn < 90 - ANGLE_SLACK)
    singular = reentrant | obtuse | ((kinds[0] != kinds[1]) & ~regular)
    strong = singular & corner & np.isin(kinds, _SIMPLE).any(axis=0) & (hinged | reentrant)
    return graph.edges[before[singular], 1], graph.edges[before[strong], 1]


def _breaks(graph: Arrangement, chosen: Flags) -> Ints:
    """The points at which the chosen edges end, branch, kink or reach the boundary."""
    edges = graph.edges[chosen]
    steps = (graph.segments[:, 1] - graph.segments[:, 0])[chosen] / graph.lengths[chosen, None]
    pull = np.zeros_like(graph.points)
    np.add.at(pull, edges[:, 0], steps)
    np.add.at(pull, edges[:, 1], -steps)
    degree = np.bincount(edges.ravel(), minlength=len(graph.points))
    smooth = (degree == 2) & (np.linalg.norm(pull, axis=1) < 2 * np.sin(np.radians(CURVE_TURN / 2)))
    smooth[graph.edges[graph.ring >= 0]] = False
    return np.flatnonzero((degree > 0) & ~smooth)
