"""Equilibrium and reciprocity on one floor that has every kind of member."""

import numpy as np
import pytest
from plates import needs_petsc, plate, solve, square

A, B = (0.31, 0.42), (0.83, 0.66)


def line(*points):
    return {"line": points}


def floor(t, load, **keys):
    section = {"bending_stiffness": 3, "torsional_stiffness": 1, "shear_stiffness": 900, "mass": 2}
    return solve(
        square(8, "tri"),
        {**plate(t), "density": 1 / t, "thermal_expansion": t},
        [
            {"name": "wall", "kind": "simple", "on": "left", "rotational_stiffness": 2},
            {"name": "core", "kind": "clamped", "on": line((0.75, 0.125), (0.875, 0.125))},
            {"name": "pad", "kind": "elastic", "on": "top", "stiffness": 40},
        ],
        load,
        region={
            "on": {"box": [0, 0, 0.25, 0.5]},
            "bending_stiffness": [9, 1, 0.3, 0.5],
            "shear_stiffness": [4 / t**2, 1 / t**2],
            "angle": 25,
        },
        beam=[
            {"on": line((0, 0.25), (0.75, 0.25), (1, 0.5)), **section},
            {"on": line((0.75, 0.125), (0.75, 1)), **section},
            {"on": "bottom", "bending_stiffness": 1},
        ],
        hinge={"on": line((0.5, 0), (0.5, 1))},
        column={"name": "post", "at": (0.9, 0.8), "size": 0.1, "rotational_stiffness": [3, 1]},
        soil={"name": "soil", "modulus": 90, "on": {"box": [0.1, 0.6, 0.4, 0.9]}},
        degree=2,
        **keys,
    )


@pytest.mark.mpi
@pytest.mark.parametrize("t", [0.05, 1e-6])
def test_reciprocity_of_forces_and_settlements(t):
    names = ["wall", "core", "pad", "post", "soil"]
    loads = [{"case": "a", "force": 1, "at": A}, {"case": "b", "force": 1, "at": B}]
    loads += [{"case": name, "settlement": 1, "of": name} for name in names]
    results = floor(t, [*loads, {"case": "own", "gravity": 1}])
    a, b = results["a"], results["b"]
    assert a.at(B).deflection == pytest.approx(b.at(A).deflection, rel=1e-8)
    assert a.total_reaction == pytest.approx(1, abs=1e-9)
    for name in names:
        assert results[name].at(A).deflection == pytest.approx(a.reactions[name], abs=1e-9)
    stiffness = np.array([[results[i].reactions[j] for j in names] for i in names])
    assert stiffness == pytest.approx(stiffness.T, abs=1e-8)
    assert stiffness.sum(axis=0) == pytest.approx(0, abs=1e-8)
    beams = 0.75 + 0.25 * 2**0.5 + 0.875
    assert results["own"].total_reaction == pytest.approx(1 + 2 * beams, rel=1e-9)


@needs_petsc
def test_the_iterative_solver_agrees():
    loads = [{"gravity": 1}, {"settlement": 0.01, "of": "post"}, {"temperature_difference": 0.1}]
    direct, iterative = (floor(0.02, loads, method=m)["default"] for m in ("direct", "iterative"))
    assert iterative.reactions == pytest.approx(direct.reactions, abs=1e-7)
    assert iterative.at(A).mxx == pytest.approx(direct.at(A).mxx, rel=1e-6)


@pytest.mark.parametrize("t", [0.05, 1e-6])
def test_moments_balance(t):
    """On columns alone, whose forces act at known places."""
    places = np.array([(0.125, 0.125), (0.875, 0.25), (0.75, 0.875), (0.125, 0.75)])
    section = {"bending_stiffness": 3, "torsional_stiffness": 1}
    result = solve(
        square(8),
        {**plate(t), "thermal_expansion": t},
        load=[
            {"pressure": "1 + x"},
            {"temperature_difference": "y", "on": {"box": [0.2, 0.1, 0.7, 0.6]}},
            {"settlement": 0.01, "of": "column-2"},
        ],
        column=[{"at": at, "size": 0.1, "rotational_stiffness": [2, 5]} for at in places],
        beam=[{"on": "boundary", **section}, {"on": line((0.25, 0), (0.25, 0.625)), **section}],
        hinge={"on": line((0.5, 0), (0.5, 1))},
        degree=2,
    )["default"]
    moments = np.array(list(result.reactions.values())) @ places
    moments += np.sum(list(result.column_moments.values()), axis=0)
    assert moments == pytest.approx([5 / 6, 3 / 4], rel=1e-9)
