"""The shapes of elements, and which of an element's nodes run round it."""

import numpy as np

from ...arrays import Ints

DIMENSIONS = {
    "point": 0,
    "line": 1,  # its ends come first
    "polyline": 1,
    "triangle": 2,  # corners, then the nodes of each edge in turn, then inner nodes
    "quadrilateral": 2,
    "polygon": 2,
    "quadratic polygon": 2,
    "pixel": 2,
    "strip": 2,
    "solid": 3,
}
_ORDERS = {  # by the number of nodes
    "triangle": {3: 1, 6: 2, 7: 2, 9: 3, 10: 3, 12: 4, 15: 4, 21: 5},
    "quadrilateral": {4: 1, 8: 2, 9: 2, 12: 3, 16: 3, 25: 4, 36: 5},
}


def layout(shape: str, size: int) -> tuple[Ints, int] | None:
    """How an element of `size` nodes splits into points, lines or rings, if it can have so many.

    Returns the nodes of each piece (pieces, m), and how many of the leading nodes are corners.
    """
    nodes = np.arange(size)
    if size <= min(DIMENSIONS[shape], 2):
        return None
    if shape == "point":
        return nodes[:, None], size
    if shape == "line":
        return nodes[None, :2], 2
    if shape == "polyline":
        return np.column_stack([nodes[:-1], nodes[1:]]), size
    if shape == "pixel":
        return (np.array([[0, 1, 3, 2]]), 4) if size == 4 else None
    if shape == "strip":
        first = nodes[:-2]
        return np.column_stack([first + first % 2, first + 1 - first % 2, first + 2]), size
    if shape in ("polygon", "solid"):
        return nodes[None], size
    if shape == "quadratic polygon":
        corners, order = size // 2, 0 if size % 2 or size < 6 else 2
    else:
        corners, order = 3 if shape == "triangle" else 4, _ORDERS[shape].get(size, 0)
    if not order:
        return None
    between = nodes[corners : corners * order].reshape(corners, order - 1)
    return np.column_stack([nodes[:corners], between]).reshape(1, -1), corners
