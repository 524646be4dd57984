"""Edges that meet only at their ends: the lines of a plan, or some edges of a mesh."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Flags, Floats, Ints, components
from .segments import Points, Segments

STRAIGHT = 1e-3  # radians: coordinates with few digits kink a straight line by less


@dataclass(eq=False)
class Network:
    """A *ray* is an edge seen from one end: ray e starts at its tail, and ray n + e at its head."""

    points: Points
    edges: Ints  # (n, 2) the tail and the head
    curvature: Floats  # (n,) positive for an arc that turns left
    boundary: Flags  # (n,) the plate lies on its left alone

    def __len__(self) -> int:
        return len(self.edges)

    def __getitem__(self, chosen: Any) -> "Network":
        edges = self.edges[chosen], self.curvature[chosen], self.boundary[chosen]
        return Network(self.points, *edges)

    @cached_property
    def segments(self) -> Segments:
        tails, heads = self.points[self.edges].T
        return Segments.curved(tails, heads, self.curvature)

    @cached_property
    def origins(self) -> Ints:
        """(rays,)"""
        return self.edges.T.ravel()

    @cached_property
    def headings(self) -> Points:
        """(rays,) unit tangents."""
        return np.concatenate([self.segments.heading(0), -self.segments.heading(1)])

    @cached_property
    def joints(self) -> tuple[Ints, Ints, Floats]:
        """Pairs of boundary edges, or of inner edges, that are alone at a point, and their turn."""
        nodes = 2 * self.origins + np.tile(self.boundary, 2)
        _, node, count = np.unique(nodes, return_inverse=True, return_counts=True)
        order = np.argsort(node, kind="stable")
        first, second = order[count[node[order]] == 2].reshape(-1, 2).T
        turn = abs(np.angle(-self.headings[first] / self.headings[second]))
        return first % max(len(self), 1), second % max(len(self), 1), turn

    @cached_property
    def runs(self) -> Ints:
        """(n,) labels from 0, shared by straight edges that run straight on."""
        first, second, turn = self.joints
        on = (turn < STRAIGHT) & (self.curvature[first] == 0) & (self.curvature[second] == 0)
        return components(len(self), first[on], second[on])

    @cached_property
    def holes(self) -> Flags:
        """(n,) the edges of the boundary that bound a hole which touches no outline."""
        tails, heads = self.edges[self.boundary].T
        loop = components(len(self.points), tails, heads)[tails]
        start, end = (self.points[ends] - self.points[tails[0]] for ends in (tails, heads))
        holes = np.zeros(len(self), bool)
        area = np.bincount(loop, (start.conj() * end).imag)
        holes[self.boundary] = area[loop] < 1e-12 * area.max()  # a slit has no area
        return holes
