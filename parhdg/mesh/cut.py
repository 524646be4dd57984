"""A mesh cut open along some interior edges: its pieces, and the rim that runs round them."""

import numpy as np

from ..arrays import Flags, Ints, components
from .polygons import Mesh


class Cut:
    def __init__(self, mesh: Mesh, on_rim: Flags) -> None:
        """`on_rim` (sides,) marks the boundary and both sides of each edge to cut."""
        self.mesh = mesh
        self.rim = np.flatnonzero(on_rim)
        if len(self.rim) == len(mesh.boundary):
            self.pieces = mesh.plates
        else:
            joined = np.flatnonzero(~on_rim)
            cells = mesh.cell_of
            self.pieces = components(mesh.cell_count, cells[joined], cells[mesh.twin[joined]])

        # A wedge is a fan of cell corners about a rim vertex, with no cut through it.
        touched = np.zeros(len(mesh.points), bool)
        touched[mesh.vertices[self.rim]] = True
        self.corners = np.flatnonzero(touched[mesh.vertices])  # the sides that start on the rim
        joined = self.corners[~on_rim[self.corners]]
        across = mesh.following[mesh.twin[joined]]
        wedge = components(len(self.corners), self._corner(joined), self._corner(across))
        first = np.empty(wedge.max() + 1, int)
        first[wedge[self._corner(self.rim)]] = np.arange(len(self.rim))
        self.wedge = first[wedge]  # for each corner, the rim position at which its wedge is left
        self.after = self.wedge[self._corner(mesh.following[self.rim])]  # the next rim position
        self.before = np.argsort(self.after)

    def _corner(self, sides: Ints) -> Ints:
        return np.searchsorted(self.corners, sides)

    def chains(self, chosen: Flags) -> Ints:
        """Label the chosen rim positions from 0 by unbroken stretch, and the others -1."""
        linked = np.flatnonzero(chosen & chosen[self.after])
        labels = components(len(self.rim), linked, self.after[linked])
        chains = np.full(len(self.rim), -1)
        chains[chosen] = np.unique(labels[chosen], return_inverse=True)[1]
        return chains
