"""Checks on the cells that Gmsh made."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, cross, place
from ...errors import InputError
from ...plan.network import Network
from ...plan.segments import as_xy
from ..polygons import Mesh
from .process import mesher_failure

_FLAT_ANGLE = 160.0  # degrees: a quadrilateral with a wider angle is cut into two triangles
_NOTED_ASPECT = 100.0  # a cell's longest side over its width
_REFUSED_ASPECT = 1e6
_MOST_FLAT = 200


def checked_mesh(made: dict[str, Any], network: Network) -> tuple[Mesh, Ints]:
    """Gmsh's cells and lines (lines, 2), once the cells fill the plate and follow every line."""
    points, quads = made["points"], made["quads"]
    out = points[np.roll(quads, -1, axis=1)] - points[quads]
    into = np.roll(out, 1, axis=1)
    turn = np.degrees(np.arctan2(cross(into, out), (into * out).sum(axis=2)))
    flat = turn.min(axis=1) < 180 - _FLAT_ANGLE
    from_widest = (turn[flat].argmin(axis=1)[:, None] + [0, 1, 2, 0, 2, 3]) % 4
    halves = np.take_along_axis(quads[flat], from_widest, axis=1).reshape(-1, 3)
    triangles, quads = np.concatenate([made["triangles"], halves]), quads[~flat]
    triangles, quads = _without_flat_triangles(points, triangles, quads, made["lines"])

    sizes = np.repeat([0, 3, 4], [1, len(triangles), len(quads)])
    whole = Mesh(points, sizes.cumsum(), np.concatenate([triangles.ravel(), quads.ravel()]))
    area = cross(*as_xy(network.points[network.edges[network.boundary].T])).sum() / 2
    if not (math.isclose(whole.areas.sum(), area, rel_tol=1e-8) and whole.areas.min() >= 0):
        raise mesher_failure("its cells do not fill the outline")
    edges = whole.edge_keys(whole.vertices, whole.heads)
    if not np.isin(whole.edge_keys(*made["lines"].T), edges).all():
        raise mesher_failure("its cells do not follow every line")
    used, vertices = np.unique(whole.vertices, return_inverse=True)
    mesh = Mesh(points[used], whole.offsets.astype(np.int64), vertices.astype(np.int64))
    return mesh, np.searchsorted(used, made["lines"])


def _without_flat_triangles(
    points: Floats, triangles: Ints, quads: Ints, lines: Ints
) -> tuple[Ints, Ints]:
    """In a cusp, Gmsh may join three points of one line. The cell behind takes the middle one."""
    for _ in range(_MOST_FLAT):
        sides = points[np.roll(triangles, -1, axis=1)] - points[triangles]
        squares = (sides * sides).sum(axis=2)
        thin = abs(cross(sides[:, 0], sides[:, 1])) * _REFUSED_ASPECT < squares.max(axis=1)
        for cell in np.flatnonzero(thin):
            start, end, middle = np.roll(triangles[cell], -squares[cell].argmax())
            if not np.isin(lines, [start, end]).all(axis=1).any():
                break
        else:
            break
        rest, fans = [np.delete(triangles, cell, axis=0), quads], []
        for kind, cells in enumerate(rest):
            for behind, corner in np.argwhere((cells == end) & (np.roll(cells, -1, 1) == start)):
                rim = np.roll(cells[behind], -corner - 1)
                fans += [(middle, *ends) for ends in pairwise(rim)]
                rest[kind] = np.delete(cells, behind, axis=0)
        triangles, quads = np.concatenate([rest[0], np.array(fans, int).reshape(-1, 3)]), rest[1]
    return triangles, quads


def sliver_notes(mesh: Mesh) -> list[str]:
    """A remark on the thinnest cell if it is a sliver; one with next to no width is refused."""
    steps = mesh.points[mesh.heads] - mesh.points[mesh.vertices]
    longest_squared = np.maximum.reduceat((steps * steps).sum(axis=1), mesh.offsets[:-1])
    fullness = 2 * mesh.areas / longest_squared
    cell = fullness.argmin()
    where = place(mesh.points[mesh.vertices[mesh.cell_of == cell]].mean(axis=0))
    remark = (
        f"two lines almost coincide near {where}, which leaves very thin cells between them. "
        "If they are meant to be one, give them the same coordinates, or raise snap."
    )
    if fullness[cell] < 1 / _REFUSED_ASPECT:
        raise InputError(remark)
    return [remark] if fullness[cell] < 1 / _NOTED_ASPECT else []
