"""What an estimate finds: how far each value is from its allowance, and what must be refined."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats
from ...mesh.polygons import Mesh
from ...problem.part import Part


class Worst(NamedTuple):
    excess: float  # its error over its allowance
    value: str  # its path in the summary
    at: list[float] | None = None


@dataclass
class Needs:
    """Each array has an entry for each cell. 1 is what may stay, and more asks for refinement."""

    own: Floats  # the error within the cell
    sent: Floats  # its share of the error elsewhere, as the most that it has in any one sum
    layer: Floats  # the same two, from a boundary layer that it does not resolve
    layer_sent: Floats
    change: Floats  # (cells, 2, 2) in which direction its error varies
    slow: Flags  # a higher degree hardly lessens its error
    points: Floats  # (singular points,) the error that each sends to probes and peaks
    largest_sum: float = 0.0  # of those sums
    span: float = np.inf  # the least length over which the plate bends
    clamped: bool = False  # a probe needs the weak layer of a clamped edge
    crossed: list[float] | None = None  # a peak that a line load through its cell holds back
    worst: dict[str, Worst] = field(default_factory=dict)  # of each sort of value

    @classmethod
    def none(cls, part: Part) -> "Needs":
        own, sent, layer, layer_sent = np.zeros((4, part.mesh.cell_count))
        change, points = np.zeros((len(own), 2, 2)), np.zeros(len(part.whole.singular))
        return cls(own, sent, layer, layer_sent, change, own > 0, points)

    def judge(self, sort: str, excess: float, value: str, at: list[float] | None = None) -> None:
        """Take note of a value. All ranks note the same."""
        if sort not in self.worst or excess > self.worst[sort].excess:
            self.worst[sort] = Worst(float(excess), value, at)

    def add_sum(self, plain: Floats, layer: Floats, total: float, excess: float) -> None:
        """An error made of these shares (cells,), which come to `total` on all ranks.

        It is `excess` times too large.
        """
        if excess > 1 and total > 0:
            np.maximum(self.sent, plain * (excess / total), out=self.sent)
            np.maximum(self.layer_sent, layer * (excess / total), out=self.layer_sent)
            self.largest_sum = max(self.largest_sum, excess)

    @property
    def leading(self) -> Worst:
        return max(self.worst.values(), key=lambda worst: worst.excess, default=Worst(0.0, ""))

    @property
    def shortfall(self) -> float:
        """0 if every value is within its allowance. It falls as any sort of value comes nearer."""
        return sum(np.log(max(worst.excess, 1.0)) for worst in self.worst.values())


def keys_of(mesh: Mesh) -> Floats:
    """(cells, 4) each cell's first side, which tells it from all others."""
    return mesh.segments(mesh.offsets[:-1]).reshape(-1, 4)


def in_order(gathered: list[tuple[Floats, Needs]], mesh: Mesh) -> Needs:
    """The needs of all ranks, in the order of the whole mesh's cells."""
    order = np.empty(mesh.cell_count, int)
    order[np.lexsort(keys_of(mesh).T)] = np.lexsort(np.concatenate([k for k, _ in gathered]).T)
    arrays = {
        name: np.concatenate([getattr(needs, name) for _, needs in gathered])[order]
        for name, value in vars(gathered[0][1]).items()
        if isinstance(value, np.ndarray) and name != "points"
    }
    points = np.max([needs.points for _, needs in gathered], axis=0)
    return replace(gathered[0][1], points=points, **arrays)
