"""Split meshes cover the same plate, and keep what is tied to it."""

import numpy as np
import pytest

from parhdg.mesh.generate import rectangle, voronoi_disk
from parhdg.mesh.polygons import Mesh
from parhdg.mesh.refine.uniform import split_cells


def combs() -> Mesh:
    """A U with straight-on vertices, the cell in its gap, and a dart with its complement."""
    points = [(0, 0), (1.5, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]
    points += [(5, 1.5), (4.5, 1.5)]
    cells = [[0, 1, 2, 3, 4, 5, 6, 7, 8], [6, 5, 4, 7], [2, 10, 3], [2, 9, 3, 10]]
    offsets = np.cumsum([0, *map(len, cells)])
    return Mesh(np.array(points, float), offsets, np.concatenate(cells))


MESHES = {
    "combs": combs,
    **{
        kind: lambda kind=kind: rectangle(kind, (3, 2), (3.0, 2.0))
        for kind in ("tri", "quad", "hex", "voronoi")
    },
}


@pytest.mark.parametrize("name", MESHES)
def test_children_tile_their_parents_and_halve_their_sides(name):
    mesh = MESHES[name]()
    for _ in range(2):
        children = split_cells(mesh)
        fine, outer = children.mesh, children.side >= 0
        assert fine.areas.min() > 0
        assert np.allclose(np.bincount(children.parent, fine.areas), mesh.areas)
        assert ((fine.twin < 0) == outer).all()
        ends = mesh.segments(children.side[outer])
        share = children.half[outer, None] / 2
        assert np.allclose(
            fine.points[fine.vertices[outer]], ends[:, 0] * (1 - share) + ends[:, 1] * share
        )
        mesh = fine


def test_split_chords_follow_their_arc():
    children = split_cells(voronoi_disk(2.0, 0.7))
    fine = children.mesh
    bent = np.flatnonzero(fine.curvature)
    assert len(bent) and np.allclose(np.linalg.norm(fine.segments(bent), axis=2), 2.0)
