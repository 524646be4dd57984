"""Array aliases, and the few index helpers that several packages share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

Floats = NDArray[Any]
Ints = NDArray[Any]
Flags = NDArray[Any]


def cross(a: Floats, b: Floats) -> Floats:
    """The z component of a × b, for vectors along the last axis."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def ranges(starts: Ints, counts: Ints) -> Ints:
    """The concatenation of arange(start, start + count) for each pair."""
    ends = np.cumsum(counts)
    return np.repeat(starts - ends + counts, counts) + np.arange(ends[-1] if len(ends) else 0)


def components(count: int, first: Ints, second: Ints) -> Ints:
    """Label `count` items from 0 so that items first[i] and second[i] share a label."""
    links = coo_matrix((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)


def place(point: Floats) -> str:
    """A point as messages show it."""
    return "(" + ", ".join(f"{value + 0.0:.9g}" for value in point) + ")"
