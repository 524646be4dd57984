"""Arcs that refinement cannot follow, since they bulge through the cell beside them."""

from dataclasses import replace

import numpy as np
import shapely

from ...arrays import Flags, Ints
from ..polygons import Mesh

_ROOM = 3  # a cell must hold so many times an arc's bulge, or its children might not
_SHARES = np.array([0, 1, 4, 8, 12, 15]) / 16


def cramped(mesh: Mesh) -> Flags:
    """(sides,) both sides of the edges whose arc leaves a cell no room."""
    found = np.zeros(len(mesh.vertices), bool)
    if mesh.curvature is None or not (mesh.curvature < 0).any():
        return found
    sides = np.repeat(mesh.sides_of(np.unique(mesh.cell_of[mesh.curvature < 0])), len(_SHARES))
    shares = np.resize(_SHARES, len(sides))
    on_chord = replace(mesh, curvature=None).along(sides, shares)
    bulge = (mesh.along(sides, shares) - on_chord) * (mesh.curvature[sides, None] < 0)
    cells, owner = np.unique(mesh.cell_of[sides], return_inverse=True)
    rings = shapely.linearrings(on_chord + _ROOM * bulge, indices=owner)
    crossed = cells[~(shapely.is_simple(rings) & shapely.is_ccw(rings))]
    found = np.isin(mesh.cell_of, crossed) & (mesh.curvature < 0)
    found[mesh.twin[found & (mesh.twin >= 0)]] = True
    return found


def inverted(mesh: Mesh) -> Ints:
    """The cells on arcs that are no simple anticlockwise polygons."""
    if mesh.curvature is None or not mesh.curvature.any():
        return np.zeros(0, int)
    sides = mesh.sides_of(np.unique(mesh.cell_of[mesh.curvature != 0]))
    cells, owner = np.unique(mesh.cell_of[sides], return_inverse=True)
    rings = shapely.linearrings(mesh.points[mesh.vertices[sides]], indices=owner)
    return cells[~(shapely.is_simple(rings) & shapely.is_ccw(rings))]
