"""Each packaged example, held to a value known without this program."""

import math
from pathlib import Path

import pytest
from output.bent_strip import summary_in

from parhdg.cli.main import main


@pytest.fixture
def solve(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def solve(name):
        assert main(["example", name]) == 0
        assert main(["solve", f"{name}.toml", "--no-plots"]) == 0
        return summary_in(Path(f"{name}-results"))["results"]

    return solve


def test_plate_matches_the_series_for_a_thin_clamped_square(solve):
    result = solve("plate")["default"]
    centre, bending = result["probes"]["centre"], 210e9 * 0.01**3 / (12 * 0.91)
    assert centre["deflection"] == pytest.approx(0.00126532 * 10e3 / bending, rel=3e-3)
    assert centre["mxx"] == pytest.approx(0.022905 * 10e3, rel=1e-3)
    assert result["extremes"]["mxx"]["min"]["value"] == pytest.approx(-0.051334 * 10e3, rel=2e-3)


def test_disk_matches_the_closed_form(solve):
    centre = solve("disk")["default"]["probes"]["centre"]
    q, a, t, modulus, nu = 20e3, 0.5, 0.02, 70e9, 0.33
    bending, shear = modulus * t**3 / (12 * (1 - nu**2)), 5 / 6 * t * modulus / (2 + 2 * nu)
    sag = (5 + nu) * q * a**4 / (64 * (1 + nu) * bending) + q * a**2 / (4 * shear)
    assert centre["deflection"] == pytest.approx(sag, rel=2e-3)
    assert centre["mxx"] == pytest.approx((3 + nu) * q * a**2 / 16, rel=2e-3)


def test_raft_settles_by_its_load_over_the_soils_stiffness(solve):
    import meshio

    from parhdg.arrays import cross

    result = solve("raft")["default"]
    load = 96 * 0.6 * 2500 * 9.81 + 2 * 1200e3 + 6 * 350e3
    assert result["reactions"] == pytest.approx({"ground": load}, rel=1e-7)
    grid = meshio.read("raft-results/default.vtu")
    triangles = grid.cells_dict["triangle"]
    a, b, c = grid.points[triangles].transpose(1, 0, 2)
    volume = cross(b - a, c - a) / 2 @ grid.point_data["deflection"][triangles].mean(axis=1)
    assert volume == pytest.approx(load / 30e6, rel=1e-3)


def test_floor_carries_its_loads(solve):
    results = solve("floor")
    area = 24 * 16 - 6 * 5 - 4 * 4
    concrete = area * 0.26 + 2 * 2.4**2 * 0.12
    dead = concrete * 2500 * 9.81 + area * 1500 + (24 + 18) * 4000
    live = area * 3000 + 4 * 3.5 * 4500
    loads = {
        "dead": dead,
        "live": live,
        "service": dead + live,
        "ultimate": 1.35 * dead + 1.5 * live,
    }
    carried = {name: math.fsum(result["reactions"].values()) for name, result in results.items()}
    assert carried == pytest.approx(loads, rel=1e-7)
    assert len(results["dead"]["reactions"]) == 10
    assert min(results["dead"]["reactions"].values()) > 0
