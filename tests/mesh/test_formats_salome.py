"""MED and universal files, in the forms that Salome gives them."""

import h5py
import meshio
import numpy as np
import pytest
from mesh.mesh_samples import POINTS, TEXTS, area, edges, fixed, noted, read

from parhdg.errors import InputError
from parhdg.mesh.formats import read_mesh

WALL = [[(0, 0), (0, 1)]]


@pytest.fixture
def med(tmp_path):
    cells = [("triangle", [[0, 1, 4], [0, 4, 3], [1, 2, 5], [1, 5, 4]]), ("line", [[0, 3]])]
    tags = {"cell_tags": [[-1, -1, -2, -2], [-3]]}
    written = meshio.Mesh(POINTS, cells, {"point_tags": [0, 0, 1, 0, 0, 1]}, tags)
    written.cell_tags = {-1: ["slab", "west"], -2: ["slab"], -3: ["wall"], -4: ["unused"]}
    written.point_tags = {1: ["tip"]}
    meshio.write(tmp_path / "a.med", written)
    return tmp_path / "a.med"


def test_med_families_give_their_groups(med):
    mesh = read_mesh(med)
    assert (area(mesh, "slab"), area(mesh, "west"), edges(mesh, "wall")) == (2, 1, WALL)
    assert mesh.points[mesh.point_groups["tip"], 0].tolist() == [2, 2]
    assert list(mesh.group_faults) == ["unused"]


def test_med_polygons(med):
    with h5py.File(med, "a") as file:
        (step,) = file["ENS_MAA/mesh"].values()
        del step["MAI/TR3"]
        step["MAI/POG/NOD"], step["MAI/POG/INN"] = [1, 2, 6, 5, 4, 2, 3, 6], [1, 6, 9]
        step["MAI/POG/FAM"] = [-1, -2]
    mesh = read_mesh(med)
    assert (mesh.sizes.tolist(), area(mesh, "slab"), area(mesh, "west")) == ([5, 3], 2, 1.5)


def test_a_med_file_of_two_meshes_is_refused(med):
    with h5py.File(med, "a") as file:
        file.copy("ENS_MAA/mesh", "ENS_MAA/roof")
    with pytest.raises(InputError, match=r"2 MED meshes \(mesh, roof\)"):
        read_mesh(med)


def test_universal_sets_of_nodes_and_masses(tmp_path):
    mass = "2412\n" + fixed([20, 161, 2, 1, 7, 1], [3])
    mesh = read(tmp_path, "a.unv", TEXTS["plate.unv"].replace("2412\n", mass))
    assert mesh.points[mesh.point_groups["far end"]].tolist() == [[2, 0], [2, 1]]
    assert noted(mesh, "type 161")


def test_universal_nodes_run_along_a_line_and_round_a_cell(tmp_path):
    """The wall bulges out by a quarter, and the square has a node at its centre."""
    points = [(0.5, 0), (1, 0.5), (0.5, 1), (-0.25, 0.5), (0.5, 0.5)]
    nodes = "".join(f"{n} 1 1 11\n{x} {y} 0\n" for n, (x, y) in enumerate(points, 7))
    text = TEXTS["plate.unv"].replace("2411\n", "2411\n" + nodes)
    text = text.replace(
        fixed([11, 11, 2, 1, 7, 2], [0, 1, 1], [1, 4], [12, 44, 2, 1, 7, 4], [1, 2, 5, 4]),
        fixed([11, 22, 2, 1, 7, 3], [0, 1, 1], [1, 10, 4], [12, 45, 2, 1, 7, 9])
        + fixed([1, 7, 2, 8, 5, 9, 4, 10], [11]),
    )
    mesh = read(tmp_path, "a.unv", text)
    assert area(mesh, "7") == 1.125
    assert np.array(edges(mesh, "3"))[:, 1].tolist() == [[0, 0], [0, 1]]
