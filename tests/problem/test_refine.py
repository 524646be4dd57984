"""Cells that are split on their own ranks give the results of the fine mesh given whole."""

import json

import numpy as np
import pytest
from plates import circle, plate, polygons, solve, square, supports

from parhdg.cli.main import main
from parhdg.linalg import stack
from parhdg.mesh.generate import rectangle
from parhdg.mesh.refine.uniform import split_cells
from parhdg.mesh.repair import mesh_from_polygons

pytestmark = pytest.mark.mpi
POINTS = np.random.default_rng(1).uniform(0.05, 0.6, (20, 2))


def assert_alike(coarse, fine, *arguments, **keys):
    split, whole = (solve(m, *arguments, degree=2, method="direct", **keys) for m in (coarse, fine))
    assert split.summary()["mesh"]["cells"] == whole.summary()["mesh"]["cells"]
    assert split.summary()["unknowns"] == whole.summary()["unknowns"]
    assert split["default"].reactions == pytest.approx(whole["default"].reactions, abs=1e-8)
    found, expected = (np.array(each["default"].at(POINTS)[:8]) for each in (split, whole))
    assert found == pytest.approx(expected, abs=1e-7)


def split_twice(mesh):
    for _ in range(2):
        mesh = split_cells(mesh).mesh
        mesh = mesh_from_polygons(mesh.points, np.split(mesh.vertices, mesh.offsets[1:-1]))
    return polygons(mesh)


LOADS = [
    {"pressure": "1 + x", "on": {"polygon": [[0.1, 0.05], [0.9, 0.3], [0.4, 0.83]]}},
    {"line_force": 1, "on": {"line": [[0.03, 0.11], [0.93, 0.71], [0.2, 0.9]]}},
    {"line_moment": 1, "on": {"line": [[0.625, 0.1], [0.625, 0.9]]}},
    {"line_force": 1, "on": {"line": [[1, 0.2], [1, 0.7]]}},
    {"force": 1, "at": (0.375, 0.375)},
    {"force": 1, "at": (0.125, 0)},
]


@pytest.mark.parametrize("cells", ["tri", "quad"])
def test_a_floor_with_members(cells):
    held = supports(left="simple", bottom="simple-soft", top="symmetry")
    held.append({"name": "wall", "kind": "simple", "on": {"line": [[0.5, 0.25], [0.75, 0.25]]}})
    assert_alike(
        {**square(4, cells), "refine": 1},
        square(8, cells),
        plate(0.02),
        held,
        LOADS,
        region={"on": {"box": [0, 0.5, 0.25, 0.75]}, "thickness": 0.03},
        column={"at": (0.8, 0.8), "size": 0.13, "rotational_stiffness": 2},
        beam={"on": {"line": [[0, 0.5], [1, 0.5]]}, "width": 0.02, "depth": 0.1},
        hinge={"on": {"line": [[0.25, 0], [0.25, 1]]}},
    )


def test_polygons_and_a_single_cell():
    for n, cells in ((3, "voronoi"), (1, "quad")):
        held = supports(left="clamped", right="simple-soft")
        fine = split_twice(rectangle(cells, (n, n)))
        assert_alike({**square(n, cells), "refine": 2}, fine, plate(0.02), held, LOADS)


def test_chords_of_a_curve_stay_whole():
    fan = mesh_from_polygons([*circle(1, 18), (0, 0)], [[i, (i + 1) % 18, 18] for i in range(18)])
    coarse = {**polygons(fan), "refine": 2}
    assert_alike(coarse, split_twice(fan), plate(0.02), supports(boundary="simple"))


def test_new_vertices_go_onto_arcs():
    """The simply supported disk's centre deflection, (5 + ν) / (64 (1 + ν)) for a thin plate."""
    mesh = {"disk": 1, "size": 1, "cells": "voronoi", "refine": 2}
    results = solve(mesh, plate(1e-4), supports(boundary="simple"), degree=2)
    assert results.summary()["mesh"]["area"] == pytest.approx(np.pi, rel=5e-4)
    assert results["default"].at((0, 0)).deflection == pytest.approx(5.3 / 83.2, rel=1e-3)


def test_converge_can_refine(tmp_path):
    """At degree 6 the load and the shear's error are integrated exactly, from any first corner."""
    rows, comm = [], stack.world()
    for words in (["--n", "1", "--refine", "1", "2"], ["--n", "2", "4"]):
        path = comm.bcast(tmp_path / "rows.json")
        assert (
            main(["converge", "-q", "--degree=6", "--method=direct", "--json", str(path), *words])
            == 0
        )
        rows.append(json.loads(path.read_text()))
        comm.Barrier()
    for split, whole in zip(*rows, strict=True):
        assert (split["n"], split["unknowns"]) == (whole["n"], whole["unknowns"])
        assert split["t_shear"] == pytest.approx(whole["t_shear"], rel=1e-7)
