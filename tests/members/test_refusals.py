"""Members and materials that cannot be solved are refused, with the entry and the cause."""

import pytest
from plates import plate, solve, square, supports

import parhdg

MIDDLE = {"line": [[0, 0.5], [1, 0.5]]}
PLY = {"thickness": 0.01, "e1": 25, "e2": 1, "nu12": 0.25, "g12": 0.5, "g13": 0.5, "g23": 0.2}
RIBBED = {"thickness": 0.1, "bending_stiffness": [9, 1, 0.3, 0.5], "shear_stiffness": [400, 100]}
BOX = {"box": [0, 0, 0.5, 0.5]}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"material": {"layers": [PLY, {**PLY, "angle": 90}]}}, "couple bending with stretching"),
        ({"material": {"layers": [PLY], "thickness": 0.5}}, "layers add up to 0.01"),
        ({"material": {"layers": [{**PLY, "nu12": 6}]}}, r"plate.layers\[1\].nu12"),
        ({"material": {**RIBBED, "bending_stiffness": [1, 1, 1, 1]}}, "D12 squared"),
        ({"material": {**RIBBED, "youngs_modulus": 1}}, "takes the place of youngs_modulus"),
        ({"material": RIBBED, "region": {"on": BOX, "thickness": 0.2}}, "new thickness alone"),
        ({"material": RIBBED, "region": {"on": BOX, "youngs_modulus": 2}}, "poisson_ratio"),
        ({"material": RIBBED, "beam": {"on": "top", "width": 1, "depth": 1}}, "its own youngs"),
        ({"beam": {"on": "top", "width": 0.1}}, r"beam\[1\].depth"),
        ({"beam": {"on": "top", "width": 0.1, "depth": 0.05, "flange": 1}}, "includes the slab"),
        ({"hinge": {"on": "top"}}, r"hinge\[1\].on: .* on the boundary"),
        ({"hinge": {"on": MIDDLE}, "support": supports(top="simple", bottom="simple")}, "fold"),
        ({"support": {"kind": "elastic", "on": "top", "stiffness": 1}}, "can tilt"),
        ({"support": {"kind": "clamped", "on": "top", "stiffness": 1}}, "only with kind"),
        ({"load": {"settlement": 1, "of": "lift"}}, 'Did you mean "left"'),
        ({"load": {"settlement": 1, "of": "left"}}, r'touches "top" at \(0, 1\)'),
        ({"load": {"temperature_difference": 1}}, "thermal_expansion"),
        (
            {"mesh": {"disk": 1, "size": 1, "cells": "voronoi"}, "support": ()}
            | {"soil": {"modulus": 1}, "beam": {"on": "boundary", "bending_stiffness": 1}},
            "torsional_stiffness",
        ),
    ],
)
def test_refused(keys, words):
    held = supports(left="simple", top="simple")
    with pytest.raises(parhdg.InputError, match=words):
        solve(**{"mesh": square(2), "material": plate(0.1), "support": held, **keys})


def test_supports_that_touch_may_settle_alike():
    loads = [{"settlement": 0.002, "of": name} for name in ("left", "top")]
    result = solve(square(2), plate(0.1), supports(left="simple", top="simple"), loads)["default"]
    assert result.at((1, 0)).deflection == pytest.approx(0.002)
