"""With ν = 0 and free long edges a strip is a Timoshenko beam, which degree 4 solves exactly."""

import numpy as np
import pytest
from plates import plate, shear_stiffness, solve, supports

pytestmark = pytest.mark.mpi
T, L, B = 0.2, 2.0, 0.5
S = shear_stiffness(T, 0)
CANTILEVER = supports(left="clamped")
SPAN = supports(left="simple", right="simple")


def strip(support, load, cells="quad", divisions=(8, 2), **keys):
    mesh = {"rectangle": [L, B], "divisions": divisions, "cells": cells}
    return solve(mesh, plate(T, 0) | {"density": 3}, support, load, degree=4, **keys)


def across(x):
    return {"line": [[x, 0], [x, B]]}


def exactly(value, tolerance=1e-7):
    return pytest.approx(value, rel=tolerance, abs=tolerance / 10)


@pytest.mark.parametrize("cells", ["tri", "quad", "hex", "voronoi"])
def test_every_field_and_its_sign_under_pressure(cells):
    result = strip(CANTILEVER, [{"pressure": 1}], cells)["default"]
    x = np.linspace(0, L, 7)
    values = result.at(np.column_stack([x, np.full(7, 0.17)]))
    assert values.deflection == exactly(
        x**2 * (6 * L**2 - 4 * L * x + x**2) / 24 + x * (L - x / 2) / S
    )
    assert values.rx == exactly((L**3 - (L - x) ** 3) / 6)
    assert values.mxx == exactly(-((L - x) ** 2) / 2, 1e-6)
    assert values.qx == exactly(L - x, 1e-5)
    assert values.von_mises == exactly(3 * (L - x) ** 2 / T**2, 1e-4)
    assert result.reactions == exactly({"left": L * B})
    assert result.extremes["m2"]["min"]["value"] == exactly(-(L**2) / 2, 1e-6)
    assert result.extremes["deflection"]["max"]["at"][0] == exactly(L)


def test_line_forces_line_moments_distributed_moments_and_self_weight():
    loads = {
        "force": ({"line_force": 2, "on": "right"}, 2 * (L**3 / 3 + L / S)),
        "reversed": ({"line_force": 2, "on": {"line": [[L, B], [L, 0]]}}, 2 * (L**3 / 3 + L / S)),
        "inside": ({"line_force": 1, "on": across(1)}, 1 / 3 + 1 / S + (L - 1) / 2),
        "sagging": ({"line_moment": 3, "on": "right"}, -3 * L**2 / 2),
        "backwards": ({"line_moment": 3, "on": {"line": [[L, B], [L, 0]]}}, -3 * L**2 / 2),
        "couple": ({"line_moment": 1, "on": across(1)}, -0.5 - (L - 1)),
        "vector": ({"line_moment": [3, 0], "on": "right"}, 3 * L**2 / 2),
        "distributed": ({"moment": [1, 0]}, L**3 / 3),
        "weight": ({"gravity": 10}, 30 * T * (L**4 / 8 + L**2 / (2 * S))),
    }
    results = strip(CANTILEVER, [load | {"case": name} for name, (load, _) in loads.items()], "tri")
    for name, (_, tip) in loads.items():
        assert results[name].at((L, 0.1)).deflection == exactly(tip), name
    assert results["sagging"].at((0.3, 0.1)).mxx == exactly(3, 1e-6)


def test_loads_that_cut_through_cells_keep_their_force_and_their_lever():
    triangle = [[0.13, 0.07], [1.41, 0.11], [0.77, 0.46]]
    loads = [
        {"case": "patch", "pressure": 1, "on": {"polygon": triangle}},
        {"case": "line", "line_force": "x", "on": {"line": [[0.3, 0.1], [1.5, 0.45]]}},
        {"case": "point", "force": 1, "at": [0.61, 0.13]},
        {
            "case": "overlap",
            "pressure": 1,
            "on": [{"box": [0.1, -1, 0.9, 1]}, {"box": [0.5, 0, 1.3, 0.5]}],
        },
        {"case": "support", "line_force": 1, "on": "right"},
    ]
    area, length = (1.28 * 0.39 - 0.64 * 0.04) / 2, 1.25
    expected = {
        "patch": (area, 0.77),
        "line": (0.9 * length, (0.3**2 + 0.3 * 1.5 + 1.5**2) / 3 / 0.9),
        "point": (1, 0.61),
        "overlap": (0.6, 0.7),
        "support": (B, L),
    }
    results = strip(supports(left="simple-soft", right="simple-soft"), loads, "voronoi")
    for name, (force, lever) in expected.items():
        assert results[name].total_load == exactly(force, 1e-12), name
        shares = {"left": force * (1 - lever / L), "right": force * lever / L}
        assert results[name].reactions == exactly(shares), name


@pytest.mark.parametrize("kind", ["simple", "simple-soft", "clamped"])
def test_a_wall_across_the_strip_makes_two_spans(kind):
    wall = {"name": "wall", "kind": kind, "on": across(1)}
    reactions = strip([*SPAN, wall], [{"pressure": 1}])["default"].reactions
    end = (1 / 8 + 1 / (2 * S)) / (1 / 3 + 1 / S)
    assert reactions == exactly({"left": B * end, "right": B * end, "wall": B * (L - 2 * end)})


def test_a_clamped_wall_shields_the_other_span():
    wall = {"kind": "clamped", "on": across(0.5)}
    result = strip([wall], [{"line_force": 1, "on": "right"}])["default"]
    assert result.at([(0, 0.2), (L, 0.2)]).deflection == exactly([0, 1.5**3 / 3 + 1.5 / S])


def test_a_region_changes_stiffness_and_weight():
    region = [{"on": {"box": [0, 0, 1, B]}, "thickness": 2 * T, "density": 5}]
    loads = [{"line_force": 1, "on": "right"}, {"case": "weight", "gravity": 1}]
    results = strip(CANTILEVER, loads, region=region)
    assert results["default"].at((L, 0.3)).deflection == exactly(7 / 24 + 1 / 3 + 1.5 / S)
    assert results["weight"].total_reaction == exactly(B * (10 * T + 3 * T))


@pytest.mark.parametrize("stiffness", [None, 0.7])
def test_a_column_holds_the_mean_deflection_of_its_footprint(stiffness):
    """The footprint sticks out on three sides; what is left of it is 1.5 < x < 2."""
    column = {"name": "prop", "at": [L, B / 2], "size": [1, 2], "stiffness": stiffness}
    result = strip(CANTILEVER, [{"pressure": 1}], column=[column])["default"]
    x = (np.arange(20_000) + 0.5) * L / 20_000
    shear = np.minimum(1, (L - x) / 0.5)
    moment = np.where(x < 1.5, 1.75 - x, (L - x) ** 2)
    sag = L * np.mean(moment * (L - x) ** 2 / 2 + shear * (L - x) / S)
    flexibility = L * np.mean(moment**2 + shear**2 / S) / B + 1 / (stiffness or np.inf)
    assert result.reactions["prop"] == exactly(sag / flexibility)


def test_a_raft_under_a_linear_pressure_settles_without_bending():
    soil = [
        {"name": "a", "modulus": 40},
        {"name": "b", "modulus": 10, "on": {"box": [0, 0, 0.77, 1]}},
    ]
    soil.append({"name": "c", "modulus": 10, "on": {"box": [0.77, 0, 3, 1]}})
    result = strip([], [{"pressure": "50 * (1 + x - y)"}], "hex", soil=soil)["default"]
    assert result.at([(0, 0), (L, B)]).deflection == exactly([1, 1 + L - B])
    assert result.reactions["b"] == exactly(10 * 0.77 * B * (1 + 0.385 - B / 2))
    assert result.extremes["m1"]["max"]["value"] == exactly(0, 1e-5)


def test_combinations_are_sums_and_an_empty_load_case_is_zero():
    loads = [
        {"pressure": 1},
        {"case": "live", "force": 1, "at": [1, 0.2]},
        {"case": "none", "pressure": 0},
    ]
    results = strip(SPAN, loads, combinations={"ultimate": {"default": 1.35, "live": -1.5}})
    dead, live, none, both = (np.array(results[name].at((0.4, 0.3))[:8]) for name in results)
    assert both == exactly(1.35 * dead - 1.5 * live, 1e-12)
    assert not none.any()
    assert results["ultimate"].total_reaction == exactly(1.35 * L * B - 1.5)


@pytest.mark.parametrize("method", ["auto", "direct"])
@pytest.mark.parametrize("divisions", [(1, 1), (2, 1)])
def test_fewer_cells_than_ranks(divisions, method):
    result = strip(CANTILEVER, [{"pressure": 1}], divisions=divisions, method=method)["default"]
    assert result.at((L, 0)).deflection == exactly(L**4 / 8 + L**2 / (2 * S))
    raft = strip([], [{"pressure": 1}], divisions=divisions, method=method, soil=[{"modulus": 4}])
    assert raft["default"].at((L, 0)).deflection == exactly(0.25)


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_separate_plates_in_one_mesh(method):
    """Three strips: clamped, simply supported, and on soil. The first two touch at a corner."""
    corners = np.array([[0, 0], [1, 0], [2, 0], [2, B], [1, B], [0, B]])
    points = np.concatenate([corners, corners + np.array([L, B]), corners + np.array([0, 3])])
    cells = [np.array(cell) + 6 * i for i in range(3) for cell in ([0, 1, 4, 5], [1, 2, 3, 4])]
    held = [
        {"kind": "clamped", "on": across(0)},
        {
            "name": "ends",
            "kind": "simple",
            "on": [{"line": [[x, B], [x, 2 * B]]} for x in (L, 2 * L)],
        },
    ]
    soil = [{"modulus": 4, "on": {"box": [0, 3, 2, 4]}}]
    result = solve(
        {"points": points, "polygons": cells}, plate(T, 0), held, soil=soil, degree=4, method=method
    )
    expected = [L**4 / 8 + L**2 / (2 * S), 5 * L**4 / 384 + L**2 / (8 * S), 0.25]
    assert result["default"].at([(L, 0), (3, 0.7), (1, 3.2)]).deflection == exactly(expected)
