"""Reactions along walls."""

import numpy as np
import pytest
from pytest import approx

import parhdg
from parhdg.results.walls import walls

PLATE = {"thickness": 0.01, "youngs_modulus": 1e9, "poisson_ratio": 0.3}
ODD = np.arange(1, 4000, 2)


def diagrams(result_name="default", **keys):
    results = parhdg.solve(parhdg.Case(plate=PLATE, **keys))
    solution, result = results._solution, results[result_name]
    return result, {
        solution.whole.reactions[number]: wall.diagram(solution.factors[result_name], 6)
        for number, wall in walls(solution.solved).items()
    }


def square(kind):
    mesh = {"rectangle": [1, 1], "divisions": [8, 8], "cells": "quad"}
    support = [{"name": "rim", "kind": kind, "on": "outer"}]
    return diagrams(mesh=mesh, support=support, load={"pressure": 1}, solver={"degree": 4})[1][
        "rim"
    ]


def test_a_hard_support_bears_the_shear_of_levys_series():
    distance, _, values = square("simple")
    along = distance % 1
    terms = 4 / (np.pi * ODD) ** 2 * np.tanh(np.pi * ODD / 2) * np.sin(np.pi * np.outer(along, ODD))
    assert values[:, 0] == approx(terms.sum(axis=1), abs=0.01)
    assert values[abs(along - 0.5) < 0.3, 0] == approx(terms.sum(1)[abs(along - 0.5) < 0.3], 5e-3)
    assert not values[:, 1].any()


def test_a_soft_support_bears_kirchhoffs_shear_and_holds_the_corners_down():
    """Timoshenko and Woinowsky-Krieger, table 8: V = 0.420 q a at the middle of a side."""
    distance, _, values = square("simple-soft")
    assert values[np.isclose(distance % 1, 0.5), 0] == approx(0.420, rel=0.02)
    assert distance[values[:, 1] < 0] == approx([0, 1, 2, 3])


@pytest.mark.mpi
def test_every_kind_of_support_adds_up_to_its_reaction():
    beams = [[[0, 0.5], [2, 0.5]], [[0, 0], [1.5, 0]]]
    result, found = diagrams(
        "all",
        mesh={"rectangle": [2, 1], "divisions": [8, 4]},
        support=[
            {"name": "fixed", "kind": "clamped", "on": {"line": [[0, 0.5], [0, 1]]}},
            {"name": "soft", "kind": "simple-soft", "on": {"line": [[0, 0.5], [0, 0], [1, 0]]}},
            {"name": "wall", "kind": "simple", "on": {"line": [[1.25, 1], [1.25, 0.25]]}},
            {"name": "spring", "kind": "elastic", "on": "right", "stiffness": 1e5},
        ],
        beam=[{"on": {"line": line}, "width": 0.03, "depth": 0.03} for line in beams],
        load=[
            {"case": "a", "pressure": "1 + x"},
            {"case": "a", "line_force": 2, "on": ["left", "right"]},
            {"case": "b", "settlement": 1e-4, "of": "wall"},
        ],
        combinations={"all": {"a": 1.5, "b": 1}},
    )
    assert found.keys() == result.reactions.keys()
    for name, (distance, _, values) in found.items():
        line = (np.diff(distance) * (values[1:, 0] + values[:-1, 0]) / 2).sum()
        assert values[-1, 2] == approx(result.reactions[name], rel=1e-6), name
        assert line + values[:, 1].sum() == approx(result.reactions[name], rel=1e-6), name


@pytest.mark.parametrize("degree", [1, 6])
@pytest.mark.parametrize("kind", ["simple", "simple-soft", "clamped"])
def test_a_round_plate_bears_evenly_at_any_degree(kind, degree):
    points = [[np.cos(angle), np.sin(angle)] for angle in np.arange(24) * np.pi / 12]
    mesh = {"points": [*points, [0, 0]], "polygons": [[i, (i + 1) % 24, 24] for i in range(24)]}
    support = {"name": "rim", "kind": kind, "on": "outer"}
    result, found = diagrams(
        mesh=mesh, support=support, load={"pressure": 1}, solver={"degree": degree}
    )
    totals = found["rim"][2][6::7, 2]
    assert totals == approx(result.total_load * np.arange(1, 25) / 24, rel=1e-6)
