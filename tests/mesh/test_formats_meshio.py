"""The formats that go through meshio, and text in mixed encodings."""

import contextlib

import meshio
import numpy as np
import pytest
from mesh.mesh_samples import LISTS, POINTS, TEXTS, XY, XYZ, area, assert_valid, edges, read

from parhdg.errors import InputError
from parhdg.mesh.formats import read_mesh

WALL = [[(0, 0), (0, 1)]]
TRIANGLES = np.array([[0, 1, 4], [0, 4, 3], [1, 2, 5], [1, 5, 4]], np.int32)
PLY = (
    "ply\nformat ascii 1.0\nelement vertex 6\nproperty float x\nproperty float y\n"
    f"property float z\nelement face 3\nproperty list uchar int vertex_indices\nend_header\n{XYZ}"
) + LISTS
ZONE = f"ZONE N=6, E=2, F=FEPOINT, ET=QUADRILATERAL\n{XY}1 2 5 4\n2 3 6 5\n"
TECPLOT = 'VARIABLES = "X", "Y"\n' + ZONE


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.ply", {"binary": True}),
        ("a.ply", {"binary": False}),
        ("a.stl", {"binary": True}),
        ("a.stl", {"binary": False}),
        *((f"a.{suffix}", {}) for suffix in ("meshb", "ugrid", "b8.ugrid", "avs", "tec", "med")),
    ],
)
def test_a_file_is_read_whole_or_refused_in_silence(tmp_path, capfd, name, options):
    # meshio writes text UGRID files with repr, which from NumPy 2 on gives "np.float64(0.0)".
    with np.printoptions(legacy="1.21"):
        meshio.write(tmp_path / name, meshio.Mesh(POINTS, [("triangle", TRIANGLES)]), **options)
    data = (tmp_path / name).read_bytes()
    capfd.readouterr()
    mesh = read_mesh(tmp_path / name)
    assert_valid(mesh)
    assert (mesh.cell_count, mesh.areas.sum()) == (4, 2)
    for end in range(1, len(data), len(data) // 150 + 1):
        with contextlib.suppress(InputError):
            assert read(tmp_path, name, data[:end]).areas.sum() == 2
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("name", "text"), [("a.PLY", PLY), ("a.tec", TECPLOT)])
def test_text_files_whole_and_cut(tmp_path, name, text):
    assert read(tmp_path, name, text).areas.sum() == 2
    for end in range(1, len(text)):
        with contextlib.suppress(InputError):
            assert read(tmp_path, name, text[:end]).areas.sum() == 2


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [("a.tec", TECPLOT + ZONE, "several zones"), ("a.msh", '(0 "Grid")\n(2 2)\n', "Fluent")],
)
def test_refusals(tmp_path, name, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, name, text)


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_a_windows_byte_in_a_utf8_file_spoils_no_name(tmp_path, mark):
    data = TEXTS["old.msh"].replace("left half", "Décke").encode().replace(b"wall", b"W\xe4nde")
    mesh = read(tmp_path, "a.msh", mark + data)
    assert (area(mesh, "Décke"), edges(mesh, "Wände")) == (1, WALL)
