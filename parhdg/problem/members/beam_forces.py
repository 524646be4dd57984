"""A beam's edges in order along it, and its moment, shear and torque from the unknowns."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...arrays import Floats, Ints
from ...hdg.beam import derivative
from ...hdg.quadrature import legendre

FORCES = ("moment", "shear", "torque")


@dataclass
class BeamForces:
    """Every rank has all of it. The moment sags, and the shear is its slope along the beam."""

    segments: Floats  # (edges, 2, 2) in the beam's order and direction
    stretch: Ints  # (edges,) the number of the unbroken stretch that each is in
    sense: Floats  # (edges,) 1 where the unknowns' series run in that direction, else -1
    moment: Ints  # (edges, k + 2) members' unknowns
    torque: Ints  # (edges, ℓ + 2)

    @classmethod
    def ordered(
        cls, segments: Floats, moment: Ints, torque: Ints, typed: Floats | None
    ) -> "BeamForces":
        """A stretch runs like the `typed` line; else from its lowest x, or anticlockwise."""
        merged = shapely.line_merge(shapely.multilinestrings(shapely.linestrings(segments)))
        chains = [_directed(chain, typed) for chain in shapely.get_parts(merged)]
        chains.sort(key=lambda points: (_along(points[:1], typed)[0], *points[0]))
        chained = np.concatenate([np.stack([c[:-1], c[1:]], axis=1) for c in chains])
        order = np.empty(len(segments), int)
        order[np.lexsort(chained.sum(axis=1).T)] = np.lexsort(segments.sum(axis=1).T)
        sense = np.where((segments[order, 0] == chained[:, 0]).all(axis=1), 1.0, -1.0)
        stretch = np.repeat(np.arange(len(chains)), [len(chain) - 1 for chain in chains])
        return cls(chained, stretch, sense, moment[order], torque[order])

    @property
    def lengths(self) -> Floats:
        return np.linalg.norm(self.segments[:, 1] - self.segments[:, 0], axis=1)

    def weights(self, edges: Ints, shares: Floats) -> tuple[Ints, Floats]:
        """Members' unknowns (q, d) and their weights (q, FORCES, d), so far along these edges."""
        sense, count = self.sense[edges], self.moment.shape[1]
        s = 0.5 + sense * (shares - 0.5)
        weights = np.zeros((len(edges), 3, count + self.torque.shape[1]))
        weights[:, 0, :count] = legendre(s, count)
        slope = weights[:, 0, :count] @ derivative(count)
        weights[:, 1, :count] = slope * (sense / self.lengths[edges])[:, None]
        weights[:, 2, count:] = legendre(s, self.torque.shape[1])
        return np.hstack([self.moment, self.torque])[edges], weights

    def diagram(self, values: Floats, steps: int) -> tuple[Floats, Floats, Floats]:
        """Distances, points and (samples, FORCES), with steps + 1 samples on each edge.

        `values` (count,) are the members' unknowns in one result.
        """
        edges = np.repeat(np.arange(len(self.sense)), steps + 1)
        shares = np.tile(np.linspace(0, 1, steps + 1), len(self.sense))
        unknowns, weights = self.weights(edges, shares)
        tails, heads = self.segments[edges].swapaxes(0, 1)
        distance = np.cumsum(self.lengths)[edges] - (1 - shares) * self.lengths[edges]
        forces = (weights @ values[unknowns][..., None])[..., 0]
        return distance.clip(0), tails + shares[:, None] * (heads - tails), forces


def _along(points: Floats, typed: Floats | None) -> Floats:
    if typed is None:
        return np.zeros(len(points))
    return shapely.line_locate_point(shapely.linestrings(typed), shapely.points(points))


def _directed(chain: shapely.LineString, typed: Floats | None) -> Floats:
    points = shapely.get_coordinates(chain)
    advance = np.sign(np.diff(_along(points, typed))).sum()
    if not advance and chain.is_closed:
        advance = 1 if shapely.is_ccw(chain) else -1
    if not advance:
        step = points[-1] - points[0]
        advance = step[0] if abs(step[0]) > 1e-3 * abs(step[1]) else step[1]
    points = points if advance > 0 else points[::-1]
    if chain.is_closed:
        first = np.lexsort((points[:-1, 1], points[:-1, 0], _along(points[:-1], typed)))[0]
        points = np.concatenate([points[first:-1], points[: first + 1]])
    return points
