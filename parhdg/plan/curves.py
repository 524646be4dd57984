"""Which straight edges stand for a curve, judged by the angles at which they meet."""

import numpy as np

from ..arrays import Flags, Ints, components
from .network import STRAIGHT, Network

SMALL_TURN = np.radians(25)
_LEAST_CURVE = np.radians(2)  # kinks that add up to less are a straight line, roughly typed
_UNEVEN = 4  # a stretch this much longer than its neighbour is a straight side
_LONGEST_CHORD = 0.45  # of the radius of a disk with the plate's ratio of area to held length


def longest_chord(area: float, held_length: float) -> float:
    """The length beyond which a chord of a simple support is taken as a straight side."""
    return _LONGEST_CHORD * 2 * area / held_length if held_length else np.inf


class Chords:
    """Edges, joined into chords where they run straight on. An arc's edge is its own chord."""

    def __init__(self, network: Network, longest: float = np.inf) -> None:
        """No chord of several edges that is longer than `longest` is `short`."""
        self.arc = network.curvature != 0
        first, second, turn = network.joints
        drawn = ~self.arc[first] & ~self.arc[second]
        self.label = network.runs  # (edges,)
        self._first, self._second = self.label[first[drawn]], self.label[second[drawn]]
        self._turn = turn[drawn]
        self._length = np.bincount(self.label, network.segments.lengths)
        self._single = np.bincount(self.label) == 1
        self.short = (self._single | (self._length <= longest))[self.label]

    def on_curves(self, limit: float = SMALL_TURN) -> Flags:
        """(edges,) those of a chord with a small turn at each end, and of the chords beside it."""
        small = (self._turn >= STRAIGHT) & (self._turn <= limit)
        first, second, count = self._first[small], self._second[small], len(self._length)
        ends, others = np.concatenate([first, second]), np.concatenate([second, first])
        neighbour = np.zeros(count)
        np.maximum.at(neighbour, ends, self._length[others])
        even = self._single | (self._length <= _UNEVEN * neighbour)
        inner = even & (np.bincount(ends, minlength=count) == 2)
        beside = np.bincount(ends, inner[others], count) > 0
        curve = components(count, first, second)
        bends = np.bincount(curve[first], self._turn[small], count)[curve] > _LEAST_CURVE
        return ((inner | (even & beside)) & bends)[self.label]

    def curved(self, said: Ints) -> Flags:
        """(edges,) those that stand for a curve. `said` is 1 or 0 where the case says, else -1."""
        return np.where(said < 0, self.arc | (self.on_curves() & self.short), said > 0)
