"""The global numbers of trace unknowns, and the moves between cells and the ranks that own them.

An *owned* array has a row for each unknown that this rank owns, and a column for each load case.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import parallel
from ..arrays import Flags, Floats, Ints
from ..parallel import Comm


class Nodes(NamedTuple):
    """Runs of consecutive unknowns that the same cells touch: one entry a (cell, run) pair."""

    cell: Ints
    first: Ints
    size: Ints


@dataclass(eq=False)
class Space:
    comm: Comm
    starts: Ints  # (ranks + 1,) the first unknown of each rank
    dofs: list[Ints]  # for each batch, (cells, traces): global numbers, or -1 where held at zero
    nodes: Nodes
    unit: float = 1.0  # the natural size of an unknown, in which the solvers measure it

    @property
    def start(self) -> int:
        return int(self.starts[self.comm.rank])

    @property
    def owned(self) -> int:
        return int(self.starts[self.comm.rank + 1]) - self.start

    @property
    def size(self) -> int:
        return int(self.starts[-1])

    @cached_property
    def _local(self) -> tuple[Ints, list[Ints]]:
        """Other ranks' unknowns that are used here, and `dofs` as rows of [owned, those, zero]."""
        far = [(d >= 0) & ((d < self.start) | (d >= self.start + self.owned)) for d in self.dofs]
        used = [dofs[flags] for dofs, flags in zip(self.dofs, far, strict=True)]
        ghosts = np.unique(np.concatenate([np.zeros(0, int), *used]))
        local = [np.where(d < 0, self.owned + len(ghosts), d - self.start) for d in self.dofs]
        for rows, flags, numbers in zip(local, far, used, strict=True):
            rows[flags] = self.owned + np.searchsorted(ghosts, numbers)
        return ghosts, local

    def spread(self, owned: Floats) -> list[Floats]:
        """For each batch, (cells, traces, cases) the values on its cells' sides."""
        ghosts, local = self._local
        far = parallel.fetch(self.comm, self.starts, owned, ghosts)
        values = np.concatenate([owned, far, np.zeros((1, owned.shape[1]))])
        return [values[rows] for rows in local]

    def sum(self, parts: Sequence[Floats], cases: int) -> Floats:
        """The owned array in which each batch's (cells, traces, cases) is added up."""
        ghosts, local = self._local
        sums = np.zeros((self.owned + len(ghosts) + 1, cases))
        if parts:
            rows = np.concatenate([rows.ravel() for rows in local])
            for case in range(cases):
                values = np.concatenate([part[..., case].ravel() for part in parts])
                sums[:, case] = np.bincount(rows, values, len(sums))
        owners = parallel.by_owner(self.starts, ghosts)
        outgoing = {rank: (ghosts[at], sums[self.owned + at]) for rank, at in owners.items()}
        for numbers, values in parallel.exchange(self.comm, outgoing).values():
            sums[numbers - self.start] += values
        return sums[: self.owned]


def joined(spaces: Sequence[Space]) -> Space:
    """One space in which each rank owns its unknowns of the first, then of the second, and so on."""
    starts = sum(space.starts for space in spaces)
    assert isinstance(starts, np.ndarray)
    before, dofs, nodes = starts[:-1], [], []
    for space in spaces:
        shift = before - space.starts[:-1]

        def moved(numbers: Ints, space: Space = space, shift: Ints = shift) -> Ints:
            owner = np.searchsorted(space.starts, numbers, side="right") - 1
            return np.where(numbers < 0, -1, numbers + shift[owner])

        dofs.append([moved(numbers) for numbers in space.dofs])
        nodes.append(space.nodes._replace(first=moved(space.nodes.first)))
        before = before + np.diff(space.starts)
    return Space(
        spaces[0].comm,
        starts,
        [np.concatenate(batch, axis=1) for batch in zip(*dofs, strict=True)],
        Nodes(*map(np.concatenate, zip(*nodes, strict=True))),
    )


class SideNumbering:
    """Numbers unknowns that sit on the sides of this rank's cells.

    Sides are numbered through all ranks, rank by rank. Sides that share their unknowns name one
    of themselves as their *key*, and the rank that has the key side owns the unknowns.
    """

    def __init__(self, comm: Comm, cell_of: Ints, batches: list[Ints]) -> None:
        """`batches` holds each batch's sides, (cells, m)."""
        self.comm, self.cell_of, self.batches = comm, cell_of, batches
        self.starts = parallel.offsets(comm, len(cell_of))
        self.sides = self.starts[comm.rank] + np.arange(len(cell_of))

    def space(
        self, key: Ints, free: Flags, unit: float = 1.0, tied: tuple[Ints, int] | None = None
    ) -> Space:
        """Unknowns where `free` (sides, components, modes) is set.

        `tied` gives each side the number of a constant that stands for its first slot, or -1, and
        says how many constants there are. They come last.
        """
        constant, constants = tied or (np.full(len(key), -1), 0)
        slots = free.reshape(len(key), free.shape[1] * free.shape[2])
        within = np.cumsum(slots, axis=1)
        size = within[:, -1]
        counts = size * (key == self.sides)
        starts = parallel.offsets(self.comm, counts.sum())
        first = starts[self.comm.rank] + np.cumsum(counts) - counts
        first = parallel.fetch(self.comm, self.starts, first, key)
        table = np.where(slots, first[:, None] + within - 1, -1)
        own, shared = np.flatnonzero(size), np.flatnonzero(constant >= 0)
        table[shared, 0] = starts[-1] + constant[shared]
        starts[-1] += constants
        nodes = Nodes(
            self.cell_of[np.concatenate([own, shared])],
            np.concatenate([first[own], table[shared, 0]]),
            np.concatenate([size[own], np.ones(len(shared), int)]),
        )
        table = table.reshape(free.shape)
        dofs = [table[sides].swapaxes(1, 2).reshape(len(sides), -1) for sides in self.batches]
        return Space(self.comm, starts, dofs, nodes, unit)


def multiplier_space(
    comm: Comm, count: int, cells: list[Ints], dofs: list[Ints], unit: float
) -> Space:
    """`count` unknowns, all on the last rank, of which each batch's cells touch `dofs`."""
    touching = [
        np.broadcast_to(c[:, None], d.shape)[d >= 0] for c, d in zip(cells, dofs, strict=True)
    ]
    cell = np.concatenate([np.zeros(0, int), *touching])
    first = np.concatenate([np.zeros(0, int), *(d[d >= 0] for d in dofs)])
    starts = np.array([0] * comm.size + [count])
    return Space(comm, starts, dofs, Nodes(cell, first, np.ones(len(first), int)), unit)
