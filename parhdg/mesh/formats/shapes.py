"""The shapes of elements, and which of an element's nodes run round it."""

import numpy as np

from ...arrays import Floats, Ints

DIMENSIONS = {
    "point": 0,
    "line": 1,  # its ends come first
    "polyline": 1,
    "triangle": 2,  # corners, then the nodes of each edge in turn, then inner nodes
    "quadrilateral": 2,
    "Lagrange quadrilateral": 2,  # VTK's: the third and fourth edges run backwards
    "quadratic-linear quadrilateral": 2,
    "triangle or quadrilateral": 2,
    "polygon": 2,
    "quadratic polygon": 2,
    "pixel": 2,
    "strip": 2,
    "solid": 3,
}
_RINGS = {"pixel": [0, 1, 3, 2], "quadratic-linear quadrilateral": [0, 4, 1, 2, 5, 3]}
_MAX_ORDER = 10
_SAMPLE = 1000  # cells, by which an order is told


def layout(shape: str, cells: Ints, points: Floats) -> tuple[Ints, int] | None:
    """How elements (n, size) split into points, lines or rings, if they can have so many nodes.

    Returns the nodes of each piece (pieces, m), and how many of the leading nodes are corners.
    """
    size = cells.shape[1]
    nodes = np.arange(size)
    if size <= min(DIMENSIONS[shape], 2):
        return None
    if shape == "point":
        return nodes[:, None], size
    if shape == "line":
        return nodes[None, :2], 2
    if shape == "polyline":
        return np.column_stack([nodes[:-1], nodes[1:]]), size
    if shape in _RINGS:
        return (np.array([_RINGS[shape]]), 4) if size == len(_RINGS[shape]) else None
    if shape == "strip":
        first = nodes[:-2]
        return np.column_stack([first + first % 2, first + 1 - first % 2, first + 2]), size
    if shape in ("polygon", "solid"):
        return nodes[None], size
    if shape == "quadratic polygon":
        return None if size % 2 or size < 6 else (_ring(shape, size // 2, 2), size // 2)
    counts = [count for count, word in ((3, "triangle"), (4, "quadrilateral")) if word in shape]
    found = [(_ring(shape, n, order), n) for n in counts for order in _orders(shape, n, size)]
    if len(found) > 1:  # a wrong choice doubles back along the edges
        found.sort(key=lambda choice: _perimeter(points[cells[:_SAMPLE, choice[0][0]]]))
    return found[0] if found else None


def _orders(shape: str, corners: int, size: int) -> list[int]:
    """The orders that have so many nodes, with or without the inner ones.

    There may be two: 16 nodes make a full cubic quadrilateral, or the rim of a quartic one.
    """
    if (corners, size) == (3, 7):
        return [2]
    orders = np.arange(1, _MAX_ORDER + 1)
    full = (orders + 1) * (orders + 2) // 2 if corners == 3 else (orders + 1) ** 2
    rim = (corners * orders == size) & (shape != "Lagrange quadrilateral")
    return orders[(full == size) | rim].tolist()


def _ring(shape: str, corners: int, order: int) -> Ints:
    """(1, corners * order) the nodes in their order round the cell."""
    between = np.arange(corners, corners * order).reshape(corners, order - 1)
    if shape == "Lagrange quadrilateral":
        between = np.concatenate([between[:2], between[2:, ::-1]])
    return np.column_stack([np.arange(corners), between]).reshape(1, -1)


def _perimeter(rings: Floats) -> float:
    return float(np.linalg.norm(rings - np.roll(rings, 1, axis=1), axis=2).sum())
