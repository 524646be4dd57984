from xml.etree import ElementTree

import launch
import meshio
import numpy as np
import pytest
from output.bent_strip import THICKNESS, case_file, exact, solved

from parhdg.arrays import cross


def checked_area(path):
    """Hold a piece to beam theory, and give the area that its triangles cover."""
    grid = meshio.read(path)
    want, data = exact(grid.points[:, 0]), grid.point_data
    assert grid.points.dtype == np.float64
    for name in want.keys() - {"rx"}:
        assert data[name] == pytest.approx(want[name], rel=1e-6, abs=1e-7), name
    assert data["rotation"] == pytest.approx(np.outer(want["rx"], [1, 0, 0]), abs=1e-8)
    assert data["displacement"] == pytest.approx(np.outer(want["deflection"], [0, 0, -1]), abs=1e-8)
    assert (grid.cell_data["thickness"][0] == THICKNESS).all()
    a, b, c = grid.points[grid.cells_dict["triangle"]].transpose(1, 0, 2)
    areas = cross(b - a, c - a) / 2
    assert (areas > 0).all()
    return areas.sum()


@pytest.mark.parametrize("cells", ["tri", "quad", "hex", "voronoi"])
def test_one_rank_writes_the_exact_fields(tmp_path, cells):
    solved(tmp_path, f"mesh.cells={cells}").write(tmp_path / "out", plots=False)
    assert checked_area(tmp_path / "out/default.vtu") == pytest.approx(2)


@pytest.mark.parametrize(("divisions", "most"), [("[4, 2]", 3), ("[2, 1]", 2)])
def test_pieces_cover_the_plate_even_if_a_rank_has_no_cells(tmp_path, divisions, most):
    words = case_file(tmp_path), "-o", "out", "--set", f"mesh.divisions={divisions}"
    run = launch.command("solve", *words, "--no-plots", ranks=3, cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    index = ElementTree.parse(tmp_path / "out/default.pvtu")
    pieces = [tmp_path / "out" / piece.get("Source") for piece in index.iter("Piece")]
    assert 1 <= len(pieces) <= most
    assert sum(map(checked_area, pieces)) == pytest.approx(2)
    declared = {array.get("Name") for array in index.find(".//PPointData")}
    assert declared == set(meshio.read(pieces[0]).point_data)


def test_each_cell_has_its_own_lattice_and_thickness(tmp_path):
    region = "region=[{ on = { box = [0, 0, 1, 1] }, thickness = 0.2 }]"
    solved(tmp_path, region, "combinations.twice.default=2").write(tmp_path / "out", plots=False)
    once, twice = (meshio.read(tmp_path / f"out/{name}.vtu") for name in ("default", "twice"))
    triangles = once.cells_dict["triangle"]
    assert (len(triangles), len(once.points)) == (8 * 2 * 3**2, 8 * 2 * 10)
    left = once.points[triangles, 0].mean(axis=1) < 1
    assert (once.cell_data["thickness"][0] == np.where(left, 0.2, 0.1)).all()
    assert twice.point_data["mxx"] == pytest.approx(2 * once.point_data["mxx"])
