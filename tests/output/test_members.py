"""The files of beams, envelopes and soil that lifts off."""

import csv
import gc

import meshio
import numpy as np
from matplotlib.figure import Figure
from output.bent_strip import exact, solved
from PIL import Image
from pytest import approx

import parhdg


def test_an_envelopes_fields_name_their_results(tmp_path):
    changes = "combinations={ up = { default = -2 } }", 'envelopes={ both = ["default", "up"] }'
    solved(tmp_path, *changes).write(tmp_path / "out", plots=False)
    grid = meshio.read(tmp_path / "out/both.vtu")
    moment, data = exact(grid.points[:, 0])["mxx"], grid.point_data
    assert data["mxx_min"] == approx(moment, abs=1e-9)
    assert data["mx_bottom_max"] == approx(-2 * moment, abs=1e-9)
    hogs = moment < -1e-6
    assert set(data["mxx_min_result"][hogs]) == {0} and set(data["mxx_max_result"][hogs]) == {1}


def test_a_beams_diagram_is_that_of_statics(tmp_path):
    """The beam is 10⁷ times as stiff as the strip, and carries a line load of 1 on a span of 2."""
    line = {"line": [[2, 0.5], [0, 0.5]]}
    case = parhdg.Case(
        mesh={"rectangle": [2, 1], "divisions": [4, 2]},
        plate={"thickness": 0.001, "youngs_modulus": 1e9, "poisson_ratio": 0},
        support={"kind": "simple", "on": ["left", "right"]},
        beam={"name": "B", "on": line, "width": 0.1, "depth": 0.5},
        load={"line_force": 1, "on": line},
    )
    results = parhdg.solve(case)
    results.write(tmp_path, plots=False)
    with (tmp_path / "beam-B.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    s, x, moment, shear = (
        np.array([float(row[key]) for row in rows]) for key in ("distance", "x", "moment", "shear")
    )
    assert x == approx(2 - s)
    assert moment == approx(s * (2 - s) / 2, abs=1e-4) and shear == approx(1 - s, abs=1e-3)
    most = results["default"].beams["B"]["moment"]["max"]
    assert most == {"value": approx(0.5, rel=1e-4), "at": approx([1, 0.5], abs=1e-3)}


def test_the_contact_area_is_drawn_and_no_figure_is_made_for_a_result(tmp_path):
    """A rigid footing with its load at a quarter of its length bears on three quarters of it."""
    case = parhdg.Case(
        mesh={"rectangle": [2, 1], "divisions": [4, 1]},
        plate={"thickness": 0.5, "youngs_modulus": 1e12, "poisson_ratio": 0},
        soil={"name": "clay", "modulus": 1e4, "tension": False},
        load={"line_force": 1, "on": {"line": [[0.5, 0], [0.5, 1]]}},
        combinations={f"c{i}": {"default": i} for i in (2, 3)},
    )
    results = parhdg.solve(case)
    gc.collect()
    gc.disable()
    try:
        before = sum(type(each) is Figure for each in gc.get_objects())
        results.write(tmp_path)
        made = sum(type(each) is Figure for each in gc.get_objects()) - before
    finally:
        gc.enable()
    assert made <= 4  # the mesh, and a backdrop for sheets of 1, 2 and 4 panels
    assert results["c3"].contact["clay"]["share"] == approx(0.75, abs=0.02)
    pixels = np.asarray(Image.open(tmp_path / "c3-contact.png").convert("RGB"), int)
    row = pixels[len(pixels) // 2, :-140]  # without the key
    bearing, lifted = (np.ptp(row, axis=1) > 1).sum(), (abs(row - 227).max(axis=1) < 2).sum()
    assert bearing / (bearing + lifted) == approx(0.75, abs=0.02)
