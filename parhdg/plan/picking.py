"""What each selector means as edges: of a plan's lines, or of a mesh that does not follow them."""

import numpy as np
import shapely

from ..arrays import Flags, Floats
from ..model.shapes import Area, Line
from .network import Network
from .segments import Segments, as_xy

SIDES = {"left": -1, "bottom": -1j, "right": 1, "top": 1j}  # and the way that each faces
BUILT_IN = ("boundary", "outer", "holes", *SIDES)
_SQUARE = 0.05  # radians by which an edge may be askew and still face a side
_TO_THE_EYE = 0.02  # of the extent: an edge this near to a side seems to be part of it
_ALONG = np.cos(np.radians(30))


def named(network: Network, name: str, reach: float) -> Flags:
    """(edges,) those that one of BUILT_IN picks."""
    if name in SIDES:
        inset, askew = _from_side(network, name)
        return (inset <= reach) & (askew <= _SQUARE)
    holes = network.holes
    return {"boundary": network.boundary, "outer": network.boundary & ~holes, "holes": holes}[name]


def seen_as_side(network: Network, name: str) -> Flags:
    """(edges,) those that a reader of the plan would take for this side."""
    inset, askew = _from_side(network, name)
    extent = np.ptp(as_xy(network.points), axis=0).max()
    return (inset <= _TO_THE_EYE * extent) & (askew <= 2 * _SQUARE) & ~network.holes


def _from_side(network: Network, name: str) -> tuple[Floats, Floats]:
    """How far each edge's straight run lies inside a side of the bounding box, and how askew."""
    height = (network.points * np.conj(SIDES[name])).real[network.edges]
    inset = np.zeros(len(network))
    np.maximum.at(inset, network.runs, height[network.boundary].max() - height.min(axis=1))
    askew = abs(np.angle(network.segments.heading(0.5) / (1j * SIDES[name])))
    return np.where(network.boundary & (network.curvature == 0), inset[network.runs], np.inf), askew


def along(network: Network, line: Line, reach: Floats | float, round_off: float) -> Flags:
    """(edges,) those that run along a line, within their `reach`.

    Where several run side by side, those right on the line count, or else those of the boundary,
    or else those that run straight on for longest.
    """
    path, edges = Segments.of([line]), network.segments
    reach = np.broadcast_to(reach, len(edges))
    off = np.zeros(len(edges))
    for ends in (edges.start, edges.end):
        edge, _, _, distance = path.near(ends, reach)
        nearest = np.full(len(edges), np.inf)
        np.minimum.at(nearest, edge, distance)
        off = np.maximum(off, nearest)
    chosen = np.flatnonzero(off <= reach)
    rise = edges.lengths[chosen] ** 2 / 7 * (network.curvature[chosen] == 0)
    middle, side, share, distance = path.near(
        edges[chosen].at(0.5), reach[chosen] + rise * abs(path.curvature).max()
    )
    edge, bend = chosen[middle], abs(path.curvature[side])
    runs_on = abs((edges[edge].heading(0.5) / path[side].heading(share)).real) > _ALONG
    runs_on &= (distance <= reach[edge] + rise[middle] * bend) & (edges.lengths[edge] * bend < 0.8)
    beyond = ((share == 0) & (side == 0)) | ((share == 1) & (side == len(path) - 1))
    runs_on &= ~beyond | (line.path[0] == line.path[-1])
    first = np.flatnonzero(runs_on)[np.unique(edge[runs_on], return_index=True)[1]]
    edge, side, share, bend = edge[first], side[first], share[first], bend[first]

    way = np.cumsum(path.lengths)[side] - (1 - share) * path.lengths[side]
    length, run = edges.lengths[edge], network[edge].runs
    worst = np.zeros(len(edge))
    np.maximum.at(worst, run, off[edge])
    extent = np.where(bend > 0, -length, np.bincount(run, length)[run])
    rank = np.empty(len(edge), int)
    order = np.lexsort((worst[run], -extent, ~network.boundary[edge], worst[run] > round_off))
    rank[order] = np.arange(len(edge))
    spans = Segments(way - length / 2 + 0j, way + length / 2 + 0j, 0 * way)
    i, j = spans.close_to(spans, 0)
    overlap = (length[i] + length[j]) / 2 - abs(way[i] - way[j])
    slit = network.boundary[edge[i]] & (abs(off[edge[i]] - off[edge[j]]) <= round_off)
    slit &= network.boundary[edge[j]]
    beaten = i[(rank[j] < rank[i]) & (overlap > 0.3 * np.minimum(length[i], length[j])) & ~slit]
    picked = np.zeros(len(edges), bool)
    picked[np.delete(edge, beaten)] = True
    return picked


def share_within(network: Network, area: Area, reach: float) -> Floats:
    """(edges,) the share of each boundary edge that is in an area, or within `reach` of it."""
    polygon, rim = area.polygon(), network[network.boundary]
    if area.turns:  # the fine polygon crosses the arcs that it stands for
        reach += 1e-3 * Segments.of([area]).lengths.max()
    lines = shapely.linestrings(as_xy(rim.points[rim.edges]))
    inside = shapely.length(shapely.intersection(lines, polygon.buffer(reach, join_style="mitre")))
    # The reach takes in a little of each side that leads away from the area.
    length = np.bincount(rim.runs, rim.segments.lengths)[rim.runs]
    taken = np.bincount(rim.runs, inside)[rim.runs]
    share = np.zeros(len(network))
    share[network.boundary] = (
        inside / shapely.length(lines) * ((taken > 3 * reach) | (taken > length / 2))
    )
    return share


def within(network: Network, area: Area, reach: float) -> Flags:
    """(edges,) the boundary edges that lie in an area."""
    return share_within(network, area, reach) >= 0.99
