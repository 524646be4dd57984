"""Modes in the results folder and on the terminal, and the packaged examples."""

import json
from importlib.resources import files

import meshio
import numpy as np
import pytest
from modes.mindlin import exact_omegas, heavy, solved
from plates import square

import parhdg
from parhdg.cli.modes import lines


def test_each_mode_is_written(tmp_path):
    tables = {"vibration": {"modes": 2}, "buckling": {"modes": 1, "nxx": -1}}
    solved(square(4), heavy(0.01), **tables).write(tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    wanted = {"mode-1.vtu", "mode-2.vtu", "buckling-1.vtu", "modes.png", "buckling.png"}
    assert wanted <= set(summary["files"])
    assert summary["results"] == {}
    frequency = summary["modes"][0]["frequency"]
    assert frequency == pytest.approx(exact_omegas(0.01)[0] / (2 * np.pi), rel=1e-4)
    for name in ("mode-1", "buckling-1"):
        grid = meshio.read(tmp_path / f"{name}.vtu")
        sine = np.sin(np.pi * grid.points[:, :2]).prod(axis=1)
        assert grid.point_data["deflection"] == pytest.approx(sine, abs=1e-2)
    for text in ("\n".join(lines(summary)), (tmp_path / "report.html").read_text()):
        assert f"{frequency:.5g}" in text
        assert "Buckling factors" in text


def example(name, *overrides):
    case = parhdg.load_case(files("parhdg") / "examples" / f"{name}.toml", overrides)
    return parhdg.solve(case).summary()


def test_the_floor_has_its_mass_and_lies_between_its_bounds():
    summary = example("vibration", "mesh.size=1.5", "vibration.modes=1")
    mass = 0.18 * 2400 + 1500 / 9.81
    assert summary["mass"] == pytest.approx(138 * mass + 16 * 78)
    speed = (36e9 * 0.18**3 / (12 * 0.96) / mass) ** 0.5 * np.pi / 2
    no_beams, rigid_beams = (speed * (1 / span**2 + 1 / 8**2) for span in (18, 6))
    assert no_beams < summary["modes"][0]["frequency"] < rigid_beams


def test_the_web_without_its_hole_has_the_classical_factor():
    coarse = "mesh.size=200", "buckling.modes=1"
    whole = example("web", *coarse, "mesh.holes=[]")["buckling"][0]["factor"]
    bending = 210e3 * 6**3 / (12 * 0.91)
    assert whole == pytest.approx(9.3245 * np.pi**2 * bending / 1000**2 / 120, rel=3e-3)
    assert example("web", *coarse)["buckling"][0]["factor"] < 0.7 * whole
