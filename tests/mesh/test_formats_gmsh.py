"""Files that Gmsh itself writes, of a 2 by 1 plate with a round hole."""

import signal

import numpy as np
import pytest
from mesh.mesh_samples import area, assert_valid

from parhdg.errors import InputError
from parhdg.mesh.formats import read_mesh

RADIUS, ARCS = 0.25, 12
COARSE = {"MeshSizeMax": 1, "MeshSizeExtendFromBoundary": 0}


@pytest.fixture
def gmsh():
    try:
        import gmsh
    except (ImportError, OSError) as error:
        pytest.skip(f"Gmsh does not load: {error}")
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    signal.signal(signal.SIGPIPE, signal.SIG_IGN)  # Gmsh resets it: a closed pipe would kill pytest
    gmsh.option.setNumber("General.Terminal", 0)
    yield gmsh
    gmsh.finalize()


def generate(gmsh, order=1, partitions=0, **options):
    model = gmsh.model
    square, disk = (
        model.occ.addRectangle(0, 0, 0, 2, 1),
        model.occ.addDisk(1, 0.5, 0, RADIUS, RADIUS),
    )
    model.occ.cut([(2, square)], [(2, disk)])
    model.occ.synchronize()
    ((_, wall),) = model.getEntitiesInBoundingBox(-0.1, -0.1, -1, 0.1, 1.1, 1, 1)
    ((_, rim),) = model.getEntitiesInBoundingBox(0.5, 0.1, -1, 1.5, 0.9, 1, 1)
    model.mesh.setTransfiniteCurve(rim, ARCS + 1)
    model.addPhysicalGroup(1, [wall], 3, "wall")
    model.addPhysicalGroup(1, [wall, rim], 4, "held")
    model.addPhysicalGroup(2, [square], 3, "slab")
    model.addPhysicalGroup(2, [square], 8, "loaded")
    for key, value in {"MeshSizeMax": 0.3, "ElementOrder": order, **options}.items():
        gmsh.option.setNumber(f"Mesh.{key}", value)
    model.mesh.generate(2)
    if partitions:
        model.mesh.partition(partitions)


def write(gmsh, path, order=1, **options):
    generate(gmsh, order, **options)
    return read_back(gmsh, path, order)


def read_back(gmsh, path, order):
    gmsh.write(str(path))
    mesh = read_mesh(path)
    assert_valid(mesh)
    corners = ARCS * order
    hole = corners / 2 * RADIUS**2 * np.sin(2 * np.pi / corners)
    assert (mesh.areas.sum(), mesh.hole_count) == (pytest.approx(2 - hole, rel=1e-5), 1)
    return mesh


def length(mesh, name):
    return np.linalg.norm(np.diff(mesh.points[mesh.edge_groups[name]], axis=1), axis=2).sum()


def assert_groups(mesh, order):
    rim = 2 * ARCS * order * RADIUS * np.sin(np.pi / (ARCS * order))
    assert area(mesh, "slab") == area(mesh, "loaded") == pytest.approx(mesh.areas.sum())
    assert (length(mesh, "wall"), length(mesh, "held")) == pytest.approx((1, 1 + rim))


@pytest.mark.parametrize("version", [2.2, 4.1])
@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"SaveParametric": 1, "order": 2},
        {"RecombineAll": 1, "order": 4, "SecondOrderIncomplete": 1},
        {"partitions": 3},
    ],
    ids=str,
)
def test_msh(gmsh, tmp_path, version, binary, options):
    mesh = write(gmsh, tmp_path / "a.msh", MshFileVersion=version, Binary=binary, **options)
    assert_groups(mesh, options.get("order", 1))
    assert (area(mesh, "3"), length(mesh, "3")) == pytest.approx((mesh.areas.sum(), 1))


@pytest.mark.parametrize("binary", [0, 1])
def test_all_elements_saved(gmsh, tmp_path, binary):
    assert_groups(write(gmsh, tmp_path / "a.msh", SaveAll=1, Binary=binary), 1)


def test_groups_that_version_2_loses_are_reported(gmsh, tmp_path):
    mesh = write(gmsh, tmp_path / "a.msh", SaveAll=1, MshFileVersion=2.2)
    assert any("empty" in note and '"wall"' in note for note in mesh.notes)
    assert "SaveAll" in mesh.group_faults["wall"]


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("quads", [0, 1])
@pytest.mark.parametrize(
    ("suffix", "options"),
    [
        ("inp", {"SaveGroupsOfNodes": 1}),
        *(("bdf", {"BdfFieldFormat": field, "SecondOrderIncomplete": 1}) for field in range(3)),
        ("vtk", {"Binary": 1}),
    ],
    ids=str,
)
def test_exports(gmsh, tmp_path, suffix, options, quads, order):
    mesh = write(gmsh, tmp_path / f"a.{suffix}", order, RecombineAll=quads, **options)
    if suffix == "inp":
        assert_groups(mesh, order)
    else:
        assert pytest.approx(1) in [length(mesh, name) for name in mesh.edge_groups]


@pytest.mark.parametrize("quads", [0, 1])
@pytest.mark.parametrize(
    ("order", "incomplete"), [(1, 0), *((order, rim) for order in range(2, 11) for rim in (0, 1))]
)
def test_every_format_in_every_order(gmsh, tmp_path, order, incomplete, quads):
    generate(gmsh, order, RecombineAll=quads, SecondOrderIncomplete=incomplete, **COARSE)
    for suffix in ("msh", "inp", "unv", "vtk", "mesh", "su2", "obj", *["med"] * (order < 3)):
        mesh = read_back(gmsh, tmp_path / f"a.{suffix}", order)
        if suffix in ("msh", "inp", "unv", "med"):
            assert_groups(mesh, order)
        elif suffix != "obj":
            assert pytest.approx(1) in [length(mesh, name) for name in mesh.edge_groups]
    if order <= 3:  # Gmsh writes only the corners to these
        read_back(gmsh, tmp_path / "a.off", 1)
        read_back(gmsh, tmp_path / "a.bdf", 2 if order == 2 else 1)


@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize(("order", "quads"), [(1, 0), (1, 1), (2, 0)])
def test_stl(gmsh, tmp_path, order, quads, binary):
    generate(gmsh, order, RecombineAll=quads, Binary=binary)
    read_back(gmsh, tmp_path / "a.stl", 1)


@pytest.mark.parametrize("binary", [0, 1])
def test_an_stl_file_with_half_of_each_cell_is_refused(gmsh, tmp_path, binary):
    generate(gmsh, 2, RecombineAll=1, Binary=binary)
    with pytest.raises(InputError, match="announces" if binary else "half of each quadrilateral"):
        read_back(gmsh, tmp_path / "a.stl", 1)


def test_med_without_groups(gmsh, tmp_path):
    generate(gmsh)
    gmsh.model.removePhysicalGroups()
    assert not read_back(gmsh, tmp_path / "a.med", 1).cell_groups


def test_a_volume_mesh_is_refused(gmsh, tmp_path):
    gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
    gmsh.model.occ.synchronize()
    gmsh.option.setNumber("Mesh.MeshSizeMin", 1)
    gmsh.model.mesh.generate(3)
    for suffix in ("msh", "inp", "bdf", "vtk", "mesh", "med", "unv", "su2"):
        gmsh.write(str(tmp_path / f"a.{suffix}"))
        with pytest.raises(InputError, match="volume mesh"):
            read_mesh(tmp_path / f"a.{suffix}")
