"""Nested dissection: how a rank's cells are joined into ever larger patches, and when each unknown
is eliminated on the way. docs/solvers.md says why that order needs no search for pivots.
"""

from collections.abc import Sequence

import numpy as np
import pymetis
from scipy.sparse import csr_matrix

from .. import kernel
from ..arrays import Flags, Ints
from .space import Space, Turn

_PART = 64  # the most cells that METIS leaves together; those are joined greedily
_RANKS = 256  # of the unknowns that go at one moment


class Dissection:
    """`steps` is the program of dissect.c, on the cells of all batches in turn.

    Time is counted in *moments*: each step has one to open, one for each edge that it closes
    inside its patch, and one to end. Last comes that of the seam, which is not eliminated.
    """

    def __init__(self, edges: Space, halves: bool = False) -> None:
        """Collective. `edges` has a node for every edge. With `halves`, the last join is a seam."""
        counts = np.array([len(slots) for slots in edges.batches], int)
        self.batch = np.repeat(np.arange(len(counts)), counts)  # (cells,)
        self.row = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        self.edge = edges.node  # (sides,) numbered through all ranks
        cell, edge, shared = _cells_of(edges), edges.local[1], edges.shared()
        self.steps = _steps(len(self.batch), cell, edge, shared)
        self.first, self.parent, self.depth = np.empty((3, len(self.steps)), np.int64)
        related = [self.first, self.parent, self.depth]
        kernel.call("relate_steps", (len(self.steps),), [self.steps], related)
        self._step = np.empty(len(self.batch), int)  # that pushes each cell
        self._step[self.steps[self.steps >= 0]] = np.flatnonzero(self.steps >= 0)

        low, closing = self._closing(edge, cell, len(shared))
        order = np.argsort(closing * len(self.steps) + low)
        moment = np.empty_like(order)
        moment[order] = np.arange(len(order)) + 2 * closing[order] + 1
        steps = np.arange(len(self.steps) + 1)
        self._opening = np.searchsorted(closing[order], steps) + 2 * steps
        self._seam = self._opening[-1]
        if halves:
            shared = shared | (closing == len(self.steps) - 1)
        self._of_side = np.where(shared, self._seam, moment)[edge]
        self._of_cell = _largest(cell, self._of_side, len(self.batch))

    def _closing(self, node: Ints, cell: Ints, count: int) -> tuple[Ints, Ints]:
        """For each node, the step of its first cell, and the first step that has all its cells."""
        step = self._step[cell]
        high = _largest(node, step, count)
        low = len(self.steps) - _largest(node, len(self.steps) - step, count)
        pending = np.arange(count if len(step) else 0)
        while len(pending := pending[self.first[high[pending]] > low[pending]]):
            high[pending] = self.parent[high[pending]]
        return low, high

    def _moments(self, space: Space) -> tuple[Ints, Flags]:
        """Collective. Of the local nodes: when each goes, and whether before that moment's edge."""
        node, turn = space.local[1], space.turns()
        moment = np.zeros(len(turn), int)
        along = turn[node] == Turn.WITH_EDGE
        moment[node[along]] = self._of_side[np.flatnonzero(along)]
        if len(slots := np.flatnonzero(~along & (space.node >= 0))):
            nodes, node = np.unique(node[slots], return_inverse=True)
            cell = _cells_of(space)[slots]
            closing = self._closing(node, cell, len(nodes))[1]
            late = turn[nodes] == Turn.BEFORE_LAST_EDGE
            moment[nodes] = np.where(
                turn[nodes] == Turn.LAST,
                self._opening[closing + 1] - 1,
                self._opening[closing].clip(late * _largest(node, self._of_cell[cell], len(nodes))),
            )
        moment[space.shared()] = self._seam
        return moment, turn != Turn.WITH_EDGE

    def order(self, spaces: Sequence[Space], pair: tuple[int, int] | None) -> "Order":
        """Collective. The unknowns of the two spaces in `pair` go two at a time."""
        keys = []
        for field, space in enumerate(spaces):
            (moment, early), modes = self._moments(space), np.arange(space.block)
            if pair and field in pair:
                rank = 2 + 2 * modes + pair.index(field)
            else:
                rank = 32 * (field + 1) + modes
            key = _RANKS * moment[:, None] + rank * ~early[:, None]
            if pair and field == pair[1]:  # one without a partner may have no pivot until the end
                slots, modes = np.nonzero(space.free & ~spaces[pair[0]].free)
                key[space.local[1][slots], modes] = _RANKS * self._seam
            free = np.zeros(key.shape, bool)
            free[space.local[1]], free[-1] = space.free, False
            keys.append(np.where(free, key, _RANKS * (self._seam + 1)))
        return Order(keys, _RANKS * np.append(self._opening, self._seam + 1))


class Order:
    """The numbers of a rank's unknowns: those that it eliminates, in turn, and then the seam's."""

    def __init__(self, keys: list[Ints], bounds: Ints) -> None:
        flat = np.concatenate([key.ravel() for key in keys])
        order = np.argsort(flat)
        flat = flat[order]
        starts = np.searchsorted(flat, bounds)
        self.pivots = np.diff(starts[:-1])  # (steps,) how many each eliminates
        self.inner, self.total = map(int, starts[-2:])
        number = np.empty(len(order), np.int32)
        number[order] = np.arange(len(order)).clip(max=self.total)
        parts = np.split(number, np.cumsum([key.size for key in keys[:-1]], dtype=int))
        #: for each space, (local nodes, block), with `total` for those that are held
        self.numbers = [part.reshape(key.shape) for part, key in zip(parts, keys, strict=True)]
        rank = flat[: self.inner] % _RANKS
        self.opens = (rank < 32) & (rank % 2 == 0) & (np.diff(flat, append=0)[: self.inner] == 1)
        self.opens &= rank > 0  # (inner,) which are the first of a pair


def _cells_of(space: Space) -> Ints:
    """(slots,) numbered through all batches."""
    cell, first = np.empty(len(space.node), int), 0
    for slots in space.batches:
        cell[slots] = np.arange(first, first := first + len(slots))[:, None]
    return cell


def _largest(group: Ints, values: Ints, count: int) -> Ints:
    largest = np.zeros(count, int)
    np.maximum.at(largest, group, values)
    return largest


def _steps(count: int, cell: Ints, edge: Ints, shared: Flags) -> Ints:
    """From each side's cell and edge, and which edges other ranks share."""
    joined = np.bincount(edge, minlength=len(shared))[edge] == 2
    other = np.bincount(edge, cell)[edge].astype(int) - cell
    sides = np.bincount(cell[joined | shared[edge]], minlength=count)
    joined &= other != cell
    graph = csr_matrix((np.ones(joined.sum(), int), (cell[joined], other[joined])), (count, count))
    parts, part = 2 ** int(np.ceil(np.log2(max(1, count / _PART)))), np.zeros(count, int)
    if parts > 1:
        index = pymetis.zero_copy_dtype()
        found = pymetis.part_graph(
            parts,
            pymetis.CSRAdjacency(graph.indptr.astype(index), graph.indices.astype(index)),
            eweights=graph.data.astype(index),
            recursive=True,
            options=pymetis.Options(seed=0, ufactor=200),
        )
        part = np.asarray(found.vertex_part)
    cells, steps = np.argsort(part, kind="stable"), np.empty(max(0, 2 * count - 1), np.int64)
    links = np.append(0, np.cumsum(graph.data))[graph.indptr], graph.indices.repeat(graph.data)
    sorted_parts = np.searchsorted(part[cells], np.arange(parts + 1)), cells, np.argsort(cells)
    kernel.call("join_cells", (parts,), [*sorted_parts, *links, sides], [steps])
    return steps
