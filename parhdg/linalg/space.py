"""The global numbers of trace unknowns, and the moves between cells and the ranks that own them.

Unknowns come in *nodes* of one size, such as all the coefficients on an edge. Where a support holds
only part of a node, the rest keeps its place as idle unknowns, which solve to zero.

An *owned* array has a row for each unknown that this rank owns, and a column for each load case.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from .. import parallel
from ..arrays import Flags, Floats, Ints
from ..parallel import Comm


class Turn(IntEnum):
    """When a factorisation without pivoting can eliminate a node."""

    WITH_EDGE = 0
    FIRST = 1  # a multiplier with a flexibility of its own
    BEFORE_LAST_EDGE = 2  # of its cells: a multiplier that takes its flexibility from the plate
    LAST = 3  # a displacement, which may take its stiffness from multipliers


@dataclass(eq=False)
class Space:
    """A *slot* is a place for a node in one of this rank's cells: usually a side."""

    comm: Comm
    starts: Ints  # (ranks + 1,) the first node of each rank
    node: Ints  # (slots,) global numbers, or -1 where all is held at zero
    free: Flags  # (slots, block) which of the node's unknowns are not idle
    batches: list[Ints]  # for each batch, (cells, slots a cell)
    unit: float  # the natural size of an unknown, in which the solvers measure it
    unknowns: int  # on all ranks, without the idle ones
    constants: int = 0  # how many nodes at the end stand for a constant on many sides
    turn: Ints | None = None  # (all ranks' nodes,) the `Turn` of each, where they are not on sides

    @property
    def block(self) -> int:
        return self.free.shape[1]

    @property
    def start(self) -> int:
        return int(self.starts[self.comm.rank])

    @property
    def nodes(self) -> int:
        """How many this rank owns."""
        return int(self.starts[self.comm.rank + 1]) - self.start

    @property
    def sizes(self) -> tuple[int, int]:
        """The rows of this rank, and of all."""
        return self.nodes * self.block, int(self.starts[-1]) * self.block

    @cached_property
    def local(self) -> tuple[Ints, Ints]:
        """Other ranks' nodes that are used here, and `node` as rows of [owned, those, none]."""
        local = self.node - self.start
        far = (self.node >= 0) & ((local < 0) | (local >= self.nodes))
        ghosts, position = np.unique(self.node[far], return_inverse=True)
        local[far] = self.nodes + position
        local[self.node < 0] = self.nodes + len(ghosts)
        return ghosts, local

    @cached_property
    def owned(self) -> Ints:
        """`node` counted from this rank's first, with -2 for those of other ranks."""
        local = self.local[1]
        return np.where(self.node < 0, -1, np.where(local < self.nodes, local, -2))

    @cached_property
    def idle(self) -> dict[int, Flags]:
        """For each batch that has idle unknowns, (cells, traces) where."""
        partial = (self.node >= 0) & ~self.free.all(axis=1)
        return {
            number: (~self.free[slots]).reshape(len(slots), -1)
            for number, slots in enumerate(self.batches)
            if partial[slots].any()
        }

    def numbers(self) -> Ints:
        """The global number of each row of `local`."""
        return np.concatenate([self.start + np.arange(self.nodes), self.local[0], [-1]])

    def turns(self) -> Ints:
        """The `Turn` of each."""
        if self.turn is not None:
            return np.append(self.turn, Turn.FIRST)[self.numbers()]
        constant = self.numbers() >= self.starts[-1] - self.constants
        return np.where(constant, Turn.BEFORE_LAST_EDGE, Turn.WITH_EDGE)

    def shared(self) -> Flags:
        """Collective. Whether each has slots on more than one rank."""
        ghosts, local = self.local
        ranks = np.zeros(self.nodes, int)
        ranks[local[local < self.nodes]] = 1
        owners = parallel.by_owner(self.starts, ghosts)
        outgoing = {rank: ghosts[at] for rank, at in owners.items()}
        for nodes in parallel.exchange(self.comm, outgoing).values():
            ranks[nodes - self.start] += 1
        far = parallel.fetch(self.comm, self.starts, ranks, ghosts)
        return np.concatenate([ranks, far, [0]]) > 1

    def spread(self, owned: Floats) -> list[Floats]:
        """For each batch, (cells, traces, cases) the values in its cells' slots."""
        (ghosts, local), cases = self.local, owned.shape[1]
        owned = owned.reshape(self.nodes, self.block, cases)
        far = parallel.fetch(self.comm, self.starts, owned, ghosts)
        values = np.concatenate([owned, far, np.zeros((1, self.block, cases))])
        return [
            values[local[s]].reshape(len(s), s.shape[1] * self.block, cases) for s in self.batches
        ]

    def sum(self, parts: Sequence[Floats], cases: int) -> Floats:
        """The owned array in which each batch's (cells, traces, cases) is added up."""
        ghosts, local = self.local
        values = np.empty((len(local), self.block, cases))
        for slots, part in zip(self.batches, parts, strict=True):
            values[slots] = part.reshape(*slots.shape, self.block, cases)
        values[~self.free] = 0
        rows = self.nodes + len(ghosts) + 1
        columns = values.reshape(len(local), self.block * cases).T
        sums = np.stack([np.bincount(local, column, rows) for column in columns], 1, dtype=float)
        owners = parallel.by_owner(self.starts, ghosts)
        outgoing = {rank: (ghosts[at], sums[self.nodes + at]) for rank, at in owners.items()}
        for nodes, received in parallel.exchange(self.comm, outgoing).values():
            sums[nodes - self.start] += received
        return sums[: self.nodes].reshape(-1, cases)


class SideNumbering:
    """Numbers nodes that sit on the sides of this rank's cells.

    Sides are numbered through all ranks, rank by rank. Sides that share a node name one of
    themselves as their *key*, and the rank that has the key side owns the node.
    """

    def __init__(self, comm: Comm, count: int, batches: list[Ints]) -> None:
        """`batches` holds each batch's sides, (cells, m)."""
        self.comm, self.batches = comm, batches
        self.starts = parallel.offsets(comm, count)
        self.sides = self.starts[comm.rank] + np.arange(count)

    def nodes(self, key: Ints, present: Flags) -> tuple[Ints, Ints]:
        """The first node of each rank, and (sides,) each side's node: -1 unless it is `present`."""
        owned = present & (key == self.sides)
        starts = parallel.offsets(self.comm, owned.sum())
        numbers = np.where(owned, starts[self.comm.rank] + np.cumsum(owned) - 1, -1)
        return starts, np.where(present, parallel.fetch(self.comm, self.starts, numbers, key), -1)

    def space(
        self, key: Ints, free: Flags, unit: float, tied: tuple[Ints, int] | None = None
    ) -> Space:
        """A node for each key whose sides have any `free` (sides, block) unknown.

        `tied` gives sides with none the number of a constant to take as their first unknown, or
        -1, and says how many constants there are. Their nodes come last, on the last rank.
        """
        starts, node = self.nodes(key, free.any(axis=1))
        unknowns = parallel.total(self.comm, int(np.count_nonzero(free[key == self.sides])))
        constant, count = tied or (np.full(len(key), -1), 0)
        node[constant >= 0] = starts[-1] + constant[constant >= 0]
        free[constant >= 0, 0] = True
        starts[-1] += count
        return Space(self.comm, starts, node, free, self.batches, unit, unknowns + count, count)


def multiplier_space(comm: Comm, turn: Ints, touched: list[Ints], unit: float) -> Space:
    """Single unknowns on the last rank, with a `turn` each. `touched` is each batch's slots."""
    count = len(turn)
    node = np.concatenate([np.zeros(0, int), *(numbers.ravel() for numbers in touched)])
    ends = np.cumsum([numbers.size for numbers in touched], dtype=int)
    slots = [
        np.arange(end - t.size, end).reshape(t.shape) for t, end in zip(touched, ends, strict=True)
    ]
    starts = np.array([0] * comm.size + [count])
    return Space(comm, starts, node, np.ones((len(node), 1), bool), slots, unit, count, turn=turn)
