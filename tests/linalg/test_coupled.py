"""The iterative solver on plates with members: the direct solver's result, in few iterations."""

import dataclasses

import numpy as np
import pytest
from plates import needs_petsc, plate, solve, square, supports

from parhdg.linalg import stack

pytestmark = needs_petsc
ENDS = supports(left="simple", right="simple")
ACROSS, UP = {"line": [[0, 0.5], [1, 0.5]]}, {"line": [[0.25, 0], [0.25, 1]]}
COLUMNS = [
    {"at": [x, y], "size": 0.1, "rotational_stiffness": 1e3} for x in (0.2, 0.8) for y in (0.2, 0.8)
]
PLY = {"e1": 4e7, "e2": 1e6, "nu12": 0.25, "g12": 6e5, "g13": 6e5, "g23": 5e5}
HALF = {"polygon": [[0, 0], [0.5, 0], [0.5, 1], [0, 1]]}


def beams(stiffness):
    names = ("bending_stiffness", "shear_stiffness", "torsional_stiffness")
    return [{"on": on, **dict.fromkeys(names, stiffness)} for on in (ACROSS, UP, "top")]


def springs(stiffness):
    keys = {"kind": "elastic", "stiffness": stiffness, "rotational_stiffness": stiffness / 100}
    return [{"on": on, **keys} for on in ("boundary", ACROSS)]


PLATES = {
    "beams": {"support": ENDS, "beam": beams(3)},
    "stiff beams": {"support": ENDS, "beam": beams(1e9)},
    "springs": {"support": springs(300)},
    "stiff springs": {"support": springs(1e14)},
    "hinge": {"support": supports(left="clamped", right="simple"), "hinge": [{"on": UP}]},
    "columns": {"column": COLUMNS},
    "soft soil": {"soil": [{"modulus": 1}]},
    "rock under half": {"soil": [{"modulus": 1e9, "on": HALF}]},
    "lift-off": {"soil": [{"modulus": 1e3, "tension": False}], "load": [{"pressure": "x - 0.15"}]},
    "timber": {
        "column": COLUMNS,
        "material": {"layers": [{"thickness": 0.01, "angle": 30, **PLY}]},
    },
}


def compare(keys, mesh, degree):
    keys = {"material": plate(0.01), "load": [{"pressure": "1 + x * y"}], **keys}
    iterative, direct = (
        solve(mesh, **keys, degree=degree, method=method) for method in ("iterative", "direct")
    )
    found, expected = (np.array(r["default"].at((0.7, 0.4))[:8]) for r in (iterative, direct))
    np.testing.assert_allclose(found, expected, atol=1e-7 * abs(expected).max())
    assert found[0] == pytest.approx(expected[0], rel=1e-8)
    return iterative.summary()["solver"]["iterations"]["saddle"]


@pytest.mark.parametrize("name", PLATES)
def test_each_member(name):
    assert compare(PLATES[name], square(12, "tri"), 2) <= 60


@pytest.mark.parametrize("degree", [pytest.param(1, marks=pytest.mark.mpi), 3])
def test_members_together_on_any_ranks(degree):
    keys = {
        "support": [*ENDS, {"kind": "simple", "on": {"line": [[0.5, 0.125], [0.5, 0.375]]}}],
        "beam": beams(1e4),
        "column": COLUMNS[2:],
        "hinge": [{"on": {"line": [[0.625, 0], [0.625, 1]]}}],
    }
    assert compare(keys, square(8), degree) <= 60


def test_the_coarse_problem_grows_with_the_members_and_not_with_the_area(monkeypatch):
    from parhdg.linalg.correction import Correction

    sizes, factor = [], Correction.factor
    monkeypatch.setattr(
        Correction, "factor", lambda self, blocks: sizes.append(self.size) or factor(self, blocks)
    )
    counts = []
    for n in (24, 48):
        results = solve(square(n), plate(0.01), ENDS, beam=beams(1e4), degree=1, method="iterative")
        counts.append(results.summary()["solver"]["iterations"]["saddle"])
    assert sizes[1] < 2.5 * sizes[0]
    assert max(counts) <= 45


def test_the_coarse_problem_needs_no_mumps(monkeypatch):
    lesser = dataclasses.replace(stack.petsc(), mumps=False)
    monkeypatch.setattr(stack, "petsc", lambda: lesser)
    assert compare(PLATES["stiff beams"], square(8), 2) <= 60
