"""Turn polygons as users have them into a valid mesh, or refuse them with the cause."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints
from ...errors import InputError
from ..polygons import Mesh
from .draft import Draft
from .pipeline import repair

__all__ = ["Draft", "in_space", "mesh_from_polygons", "repair"]


def mesh_from_polygons(
    points: ArrayLike, cells: Iterable[Sequence[int]] | Ints, merge: bool = True
) -> Mesh:
    """A repaired mesh from points (points, 2 or 3) and each cell's point numbers, from 0.

    With `merge=False`, coincident points and hanging nodes stay apart and form slits.
    """
    try:
        coordinates = in_space(np.array(points, float))
        if isinstance(cells, np.ndarray) and cells.ndim == 2:
            sizes, vertices = np.full(len(cells), cells.shape[1]), cells.flatten()
        else:
            rings = list(cells)
            sizes = np.array([len(ring) for ring in rings], int)
            vertices = np.array([vertex for ring in rings for vertex in ring])
    except (TypeError, ValueError):
        raise InputError(
            "give the points as rows of 2 or 3 numbers, and each cell as a list of point numbers."
        ) from None
    if not len(sizes):
        raise InputError("the mesh has no cells.")
    if sizes.min() < 3:
        raise InputError(f"cell {sizes.argmin()} has {sizes.min()} vertices, and needs at least 3.")
    if vertices.ndim != 1 or vertices.dtype.kind not in "iu":
        raise InputError("the cells' point numbers must be integers.")
    offsets = np.concatenate([[0], np.cumsum(sizes)])
    wrong = np.flatnonzero((vertices < 0) | (vertices >= len(coordinates)))
    if len(wrong):
        raise InputError(
            f"cell {np.searchsorted(offsets, wrong[0], 'right') - 1} refers to point "
            f"{vertices[wrong[0]]}, but the points are numbered 0 to {len(coordinates) - 1}."
        )
    ids, optional = np.arange(len(sizes)), np.zeros(len(coordinates), bool)
    draft = Draft(coordinates, offsets, vertices.astype(np.int64), ids=ids, optional=optional)
    return repair(draft, merge)


def in_space(points: Floats) -> Floats:
    """(points, 3) in double precision, from (points, 2 or 3)."""
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise InputError("each point must have 2 or 3 coordinates.")
    points = np.asarray(points, float)
    return points if points.shape[1] == 3 else np.pad(points, ((0, 0), (0, 1)))
