"""Files that VTK 9.7 wrote, in the folder vtk.

Cell k is VTK's own reference cell with (r, s) moved to (3k + r + 0.4 rs(1 - s), s + 0.8 rs(1 - r)).
The cell data are "material", 200 + k, as scalars of 8 bits; "wet", k mod 2, as bits; and "S", whose
second component has no name. Some files also hold arrays of every other type.
"""

from pathlib import Path

import numpy as np
import pytest
import shapely
from mesh.mesh_samples import area, assert_valid

from parhdg.mesh.formats import read_mesh

FOLDER = Path(__file__).with_name("vtk")
TRIANGLE, SQUARE = [(0, 0), (1, 0), (0, 1)], [(0, 0), (1, 0), (1, 1), (0, 1)]
CELLS = [  # the corners, and the order of each edge
    (TRIANGLE, [1] * 3),
    *[(SQUARE, [1] * 4)] * 2,  # a quadrilateral and a pixel
    *[(TRIANGLE, [2] * 3)] * 2,  # of 6 and 7 nodes
    *[(SQUARE, [2] * 4)] * 2,  # of 8 and 9 nodes
    (SQUARE, [2, 1, 2, 1]),
    *((TRIANGLE, [order] * 3) for order in range(1, 7)),  # Lagrange cells
    *((SQUARE, [order] * 4) for order in range(1, 6)),
]


def polygon_area(corners, orders):
    sides = zip(corners, np.roll(corners, -1, axis=0), orders, strict=True)
    r, s = np.concatenate([np.linspace(a, b, n, endpoint=False) for a, b, n in sides]).T
    return shapely.Polygon(np.c_[r + 0.4 * r * s * (1 - s), s + 0.8 * r * s * (1 - r)]).area


@pytest.mark.parametrize(
    "name", ["text-4.2.vtk", "binary-5.1.vtk", "zlib.vtu", "polydata.vtk", "polydata.vtp"]
)
def test_cells_of_every_kind_and_their_groups(name):
    mesh = read_mesh(FOLDER / name)
    assert_valid(mesh)
    areas = [polygon_area(*cell) for cell in CELLS[: 2 if "poly" in name else None]]
    assert mesh.areas == pytest.approx(areas)
    assert [area(mesh, str(200 + k)) for k in range(len(areas))] == pytest.approx(areas)
    if name.endswith(".vtk"):
        assert area(mesh, "wet:1") == pytest.approx(sum(areas[1::2]))
