"""Each line support's reaction along its length: a polynomial on each edge, and point forces."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre as series

from ..arrays import Floats, Ints
from ..hdg.quadrature import legendre
from ..problem.members.beam_forces import BeamForces
from .bearing import bearing
from .solved import Solved


@dataclass
class Wall:
    """Its edges, in order along it."""

    segments: Floats  # (edges, 2, 2)
    stretch: Ints  # (edges,) the number of the unbroken stretch that each is in
    line: Floats  # (edges, k, columns) the force per length, as a Legendre series
    ends: Floats  # (edges, 2, columns) the point forces at its tail and head

    def diagram(self, factors: Floats, steps: int) -> tuple[Floats, Floats, Floats]:
        """Distances, points and (samples, per length|point force|running total).

        Each edge has steps + 1 samples.
        """
        line, ends, shares = self.line @ factors, self.ends @ factors, np.linspace(0, 1, steps + 1)
        tails, along, k = self.segments[:, :1], np.diff(self.segments, axis=1), line.shape[1]
        lengths = np.linalg.norm(along, axis=2)
        integrals = series.legint(np.diag(np.sqrt(2 * np.arange(k) + 1)), lbnd=-1) / 2
        gained = lengths * (line @ series.legval(2 * shares - 1, integrals))
        forces = np.zeros_like(gained)
        forces[:, [0, -1]] = ends
        total = gained + (np.cumsum(gained[:, -1]) - gained[:, -1])[:, None]
        columns = line @ legendre(shares, k).T, forces, total.ravel() + np.cumsum(forces)
        distance = np.cumsum(lengths)[:, None] - lengths * (1 - shares)
        points = (tails + shares[:, None] * along).reshape(-1, 2)
        return distance.ravel().clip(0), points, np.column_stack([c.ravel() for c in columns])


def walls(solved: Solved) -> dict[int, Wall]:
    """Collective. By the number of their reaction, on all ranks."""
    lines, points = bearing(solved)
    found = {}
    for number in np.unique(lines.reaction[lines.reaction >= 0]).tolist():
        own = np.flatnonzero(lines.reaction == number)
        segments = lines.place[own]
        middles = segments.sum(axis=1) @ [1, 1j]
        _, first, edge = np.unique(middles, return_index=True, return_inverse=True)
        numbers = np.arange(len(first))
        chain = BeamForces.ordered(segments[first], numbers, numbers, None)
        line = np.zeros((len(first), *lines.force.shape[1:]))
        np.add.at(line, np.argsort(chain.moment)[edge], lines.force[own])
        line[chain.sense < 0, 1::2] *= -1

        own = np.flatnonzero(points.reaction == number)
        vertices, first = np.unique(chain.segments @ [1, 1j], return_index=True)
        ends = np.zeros((2 * len(line), line.shape[2]))
        place = first[np.searchsorted(vertices, points.place[own] @ [1, 1j])]
        np.add.at(ends, place, points.force[own])
        found[number] = Wall(chain.segments, chain.stretch, line, ends.reshape(len(line), 2, -1))
    return found
