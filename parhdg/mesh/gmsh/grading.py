"""The cell size at each place.

A *source* is a row (x, y, h). At distance d from it cells are at most h + GROWTH d across.
"""

import numpy as np
import shapely

from ...arrays import Flags, Floats, Ints, ranges
from ...model.case import Case
from .arrangement import SNAP, Arrangement
from .features import Frame, segments_of
from .singular import singular_points

SINGULAR_SIZE = 1 / 64  # the cell size at a singular point, as a share of `size`
HINGE_SIZE = 2.0**-16  # and at a simple support's corner, where the error falls as slowly as h^0.4
GROWTH = 0.5  # the growth of the cell size with distance
FOOTPRINT_CELLS = 2  # cells across a column's footprint
GAP_ASPECT = 2.0  # a cell in a narrow gap is at most this many times as long as the gap is wide
GAP_SIZE = 1 / 16  # unless it is already this share of `size`, which bounds the number of cells


def size_sources(case: Case, graph: Arrangement, frame: Frame, size: float) -> Floats:
    """(sources, 3) every place that needs cells smaller than `size`, in local coordinates."""
    singular, hinged = singular_points(case, graph, frame)
    round_off = np.spacing(abs(frame.origin).max()) / frame.scale
    finest = min(max(size * HINGE_SIZE, 10 * SNAP, 1e5 * round_off), size * SINGULAR_SIZE)
    sources = np.concatenate(
        [
            np.column_stack([singular, np.where(hinged, finest, size * SINGULAR_SIZE)]),
            _footprints(case, frame, size),
            _crowded_points(graph, size),
            _narrow_gaps(graph, size),
        ]
    )
    return sources[sources[:, 2] < size]


def size_at(point: Floats, sources: Floats, size: float) -> float:
    distances = np.linalg.norm(sources[:, :2] - point, axis=1)
    return float((sources[:, 2] + GROWTH * distances).min(initial=size))


def _footprints(case: Case, frame: Frame, size: float) -> Floats:
    """Sources round each footprint, about a footprint's width apart."""
    outlines = [frame.window(segments_of([column.footprint])) for column in case.column]
    sides = np.concatenate([np.empty((0, 2, 2)), *outlines])
    widths = [min(column.size) / frame.scale for column in case.column]
    width = np.repeat(widths, np.array([len(outline) for outline in outlines], int))
    steps = sides[:, 1] - sides[:, 0]
    counts = np.linalg.norm(steps, axis=1) / np.maximum(width, size * GAP_SIZE)
    counts = np.maximum(1, counts.round()).astype(int)
    side = np.repeat(np.arange(len(sides)), counts)
    share = ranges(np.zeros_like(counts), counts) / counts[side]
    places = sides[side, 0] + share[:, None] * steps[side]
    return np.column_stack([places, width[side] / FOOTPRINT_CELLS])


def _crowded_points(graph: Arrangement, size: float) -> Floats:
    """Each point, sized by its shortest edge and by the nearest edge that it is not on."""
    sizes = np.full(len(graph.points), size)
    np.minimum.at(sizes, graph.edges.ravel(), np.repeat(graph.lengths, 2))
    points = shapely.points(graph.points)
    point, edge = graph.tree.query(points, "dwithin", distance=sizes / GAP_ASPECT)
    apart = (graph.edges[edge] != point[:, None]).all(axis=1)
    gaps = shapely.distance(points[point[apart]], graph.tree.geometries[edge[apart]])
    np.minimum.at(sizes, point[apart], GAP_ASPECT * gaps)
    return np.column_stack([graph.points, sizes])


def _narrow_gaps(graph: Arrangement, size: float) -> Floats:
    """Halve the edges that run close to another until each piece suits its gap."""
    sources = []
    pieces, owner = graph.segments, np.arange(len(graph.edges))
    while len(pieces):
        lengths = np.linalg.norm(pieces[:, 1] - pieces[:, 0], axis=1)
        middles = pieces.mean(axis=1)
        crowded = _crowded(graph, pieces, owner, np.minimum(lengths, size) / GAP_ASPECT)
        halve = crowded & (lengths > size * GAP_SIZE)
        sources.append(np.column_stack([middles, lengths])[~halve])
        first, second = pieces[halve], pieces[halve]
        first[:, 1] = second[:, 0] = middles[halve]
        pieces, owner = np.concatenate([first, second]), np.tile(owner[halve], 2)
    return np.concatenate(sources)


def _crowded(graph: Arrangement, pieces: Floats, owner: Ints, reach: Floats) -> Flags:
    """Whether each piece is within `reach` of an edge that does not meet its own."""
    piece, edge = graph.tree.query(shapely.linestrings(pieces), "dwithin", distance=reach)
    apart = (graph.edges[owner[piece], :, None] != graph.edges[edge, None, :]).all(axis=(1, 2))
    return np.isin(np.arange(len(pieces)), piece[apart])
