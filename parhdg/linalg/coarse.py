"""The coarse space of a trace space: the continuous functions that are linear on each edge."""

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Floats, Ints
from .space import SideNumbering, Space


class Coarse:
    """Its unknowns are the components at each vertex, and the constants of the trace space."""

    def __init__(
        self,
        fine: Space,
        numbering: SideNumbering,
        vertex: Ints,
        direction: Floats,
        frames: Floats,
        stretch: float,
        slides: Floats | None = None,
    ) -> None:
        """`vertex` (sides,) is the key of the vertex at which each side starts.

        `direction` (sides,) is the sign of the traces' linear mode along each side, and `frames`
        (sides, components, components) turns the vertices' components into the traces'. `stretch`
        is the cells' aspect ratio: the greater it is, the less this space can do. `slides` (sides,
        components) is the direction that the nearest support leaves free, if any is oblique.
        """
        self.fine, self.stretch, self.slides = fine, stretch, slides
        sides, components = len(vertex), frames.shape[1]
        starts, node = numbering.nodes(vertex, np.ones(sides, bool))
        self._constant = np.maximum(fine.node - (fine.starts[-1] - fine.constants), -1)
        self._constant[fine.node < 0] = -1
        slots = fine.batches
        if fine.constants:  # each side gets a second slot
            node = np.concatenate(
                [node, np.where(self._constant < 0, -1, starts[-1] + self._constant)]
            )
            slots = [np.hstack([own, sides + own]) for own in slots]
            starts[-1] += fine.constants
        free = np.ones((len(node), components), bool)
        self.space = Space(fine.comm, starts, node, free, slots, 1.0, components * int(starts[-1]))

        # (sides, components × 2 modes, components): the traces' first modes for a unit value at
        # the side's head. At its tail, the linear mode has the other sign.
        modes = fine.block // components
        self._low = np.flatnonzero(np.arange(fine.block) % modes < 2)
        self._at_tail = np.where(self._low % modes, -1.0, 1.0)[:, None]
        used = fine.free.T[self._low] & (self._constant < 0)
        sizes = np.where(self._at_tail < 0, direction / 12**0.5, 0.5) * used
        self._at_head = (
            np.ascontiguousarray(frames.transpose(1, 2, 0))[self._low // modes] * sizes[:, None]
        )
        self._at_head = np.ascontiguousarray(self._at_head.transpose(2, 0, 1))

    def restricted(self, batch: int, matrices: Floats) -> Floats:
        """Pᵀ K P for a batch's cell matrices K on the traces."""
        sides, block, components = self.fine.batches[batch], self.fine.block, self.space.block
        own, at_head = np.arange(sides.shape[1]), self._at_head[sides]
        P = np.zeros(
            (len(sides), matrices.shape[1], self.space.batches[batch].shape[1], components)
        )
        rows = block * own[:, None] + self._low
        P[:, rows, own[:, None]] = self._at_tail * at_head
        P[:, rows, (own[:, None] + 1) % len(own)] = at_head
        if self.fine.constants:
            P[:, block * own, len(own) + own, 0] = self._constant[sides] >= 0
        P = P.reshape(*matrices.shape[:2], -1)
        return P.swapaxes(1, 2) @ (matrices @ P)

    def from_sides(self) -> csr_matrix:
        """This rank's traces from the components at the start of each side. It has no constants."""
        fine, components = self.fine, self.space.block
        edges = fine.nodes - fine.constants * (fine.comm.rank == fine.comm.size - 1)
        # For each node of this rank, one side that has it, and that side's two ends.
        side, head = np.empty((2, len(fine.node) + fine.nodes + 1), int)
        side[fine.local[1]] = np.arange(len(fine.node))
        side = side[:edges]
        for sides in fine.batches:
            head[sides] = np.roll(sides, -1, axis=1)
        ends = np.stack([side, head[side]], axis=1)

        values = np.concatenate([self._at_tail * self._at_head[side], self._at_head[side]], axis=2)
        columns = components * ends[:, :, None] + np.arange(components)
        lengths = np.zeros((fine.nodes, fine.block), int)
        lengths[:edges, self._low] = 2 * components
        entries = (
            values.ravel(),
            np.repeat(columns, len(self._low), axis=0).ravel(),
            np.append(0, np.cumsum(lengths)),
        )
        return csr_matrix(entries, shape=(fine.sizes[0], components * len(fine.node)))

    def interpolation(self) -> csr_matrix:
        """This rank's rows of P."""
        fine, components, rows = self.fine, self.space.block, self.from_sides()
        numbers = components * self.space.node[:, None] + np.arange(components)
        shape = fine.sizes[0], self.space.sizes[1]
        rows = csr_matrix((rows.data, numbers.ravel()[rows.indices], rows.indptr), shape)
        if not fine.constants or fine.comm.rank < fine.comm.size - 1:
            return rows
        last = np.arange(-fine.constants, 0)
        places = fine.block * (fine.nodes + last), self.space.starts[-1] + last
        return rows + csr_matrix((np.ones(fine.constants), places), shape)

    def along_slides(self) -> csr_matrix:
        """This rank's rows of the map from a number at each vertex to that multiple of `slides`."""
        assert self.slides is not None
        space, own = self.space, self.space.owned >= 0
        values = np.zeros((space.nodes, space.block))
        values[space.owned[own]] = self.slides[own]
        columns = np.repeat(space.start + np.arange(space.nodes), space.block)
        entries = values.ravel(), columns, np.arange(values.size + 1)
        return csr_matrix(entries, shape=(values.size, space.starts[-1]))
