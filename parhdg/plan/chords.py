"""The chords that stand for a plan's arcs in its mesh."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Flags, Floats, Ints
from .arrangement import JOINED, Arrangement
from .network import Network
from .segments import TANGENT, Points, as_xy

LEAST_LOSS = 5e-5  # of the plate's area: what its chords may cut off, or add, in all
MOST_LOSS = (np.pi / 24) ** 2 / 6  # that of a disk's 48 chords
_WIDEST_TURN = np.radians(15)
_GUIDE_TURN = np.radians(30)


def even_chords(arranged: Arrangement, size: float, loss: float) -> Arrangement:
    """Each arc in equal chords, which together misplace no more than this share of the area.

    A chord c of an arc of curvature κ misplaces κ c³ / 12, so the fewest chords go like κ^(−1/3).
    """
    network, edges = arranged.network, arranged.network.segments
    bend = abs(network.curvature)
    if not bend.any():
        return arranged
    weight = np.cbrt(bend) * edges.lengths * arranged.exact
    allowed = 12 * loss * edges[network.boundary].area()
    counts = np.maximum.reduce(
        [
            weight * np.sqrt(weight.sum() / allowed),
            abs(edges.turn) / np.where(arranged.exact, _WIDEST_TURN, _GUIDE_TURN),
            edges.lengths / size * (bend > 0),
        ]
    )
    return graded_chords(_divided(arranged, np.maximum(1, np.ceil(counts - 1e-6)).astype(int)))


def graded_chords(
    arranged: Arrangement, size_at: Callable[[Points], Floats] | None = None
) -> Arrangement:
    """Halve the chords that are too long for their place, or that would cut across anything."""
    while True:
        network, edges = arranged.network, arranged.network.segments
        (arcs,) = np.nonzero((network.curvature != 0) & (edges.lengths > 10 * JOINED))
        halve = np.zeros(len(network), bool)
        if len(arcs):
            halve[arcs] = _in_the_way(network, arcs)
            if size_at:
                long = edges.lengths[arcs] > 1.5 * size_at(edges[arcs].at(0.5))
                halve[arcs] |= long & ~_hides_lens(network)[arcs]
        if not halve.any():
            return arranged
        arranged = _divided(arranged, 1 + halve)


def _in_the_way(network: Network, arcs: Ints) -> Flags:
    """Whether a point is near the gap between each arc and its chord, or an edge on that chord."""
    edges = network.segments[arcs]
    rise = edges.lengths * abs(edges.turn) / 8
    point, arc, share, depth = edges.near(network.points, 2 * rise.max())
    near = edges[arc]
    inward = ((network.points[point] - near.at(share)) / near.heading(share)).imag * near.turn > 0
    own = (network.edges[arcs[arc]] == point[:, None]).any(axis=1)
    blocked = arc[inward & ~own & (depth < 8 * rise[arc] * share * (1 - share))]
    pairs = np.sort(network.edges, axis=1) @ [len(network.points), 1]
    _, pair, count = np.unique(pairs, return_inverse=True, return_counts=True)
    return np.isin(np.arange(len(arcs)), blocked) | (count[pair[arcs]] > 1)


def _hides_lens(network: Network) -> Flags:
    """(edges,) the chords that must stay long, as their arcs start all but along another edge."""
    rows = np.column_stack([network.origins, as_xy(network.headings)])
    pairs = cKDTree(rows).query_pairs(TANGENT, output_type="ndarray")
    parting = abs(np.diff(network.headings[pairs], axis=1))
    edges = pairs % len(network)
    return np.isin(np.arange(len(network)), edges[abs(network.segments.turn[edges]) < 8 * parting])


def _divided(arranged: Arrangement, counts: Ints) -> Arrangement:
    network = arranged.network
    parts, owner = network.segments.divided(counts)
    (inner,) = np.nonzero(owner[1:] == owner[:-1])
    edges = network.edges[owner]
    edges[inner, 1] = edges[inner + 1, 0] = len(network.points) + np.arange(len(inner))
    points = np.concatenate([network.points, parts.end[inner]])
    divided = Network(points, edges, network.curvature[owner], network.boundary[owner])
    return Arrangement(divided, arranged.exact[owner])
