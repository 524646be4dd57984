"""Lévy's series for a square with hard simple supports left and right."""

from itertools import groupby

import numpy as np
import pytest
from plates import plate, rate, solve, square, supports, table

ROWS = table("levy_square.csv")
PLATES = {
    key: list(rows)
    for key, rows in groupby(ROWS, lambda r: (r["bottom"], r["top"], float(r["thickness"])))
}


def levy(bottom, top, thickness, n, degree):
    held = supports(left="simple", right="simple", bottom=bottom, top=top)
    return solve(square(n), plate(thickness), held, degree=degree)["default"]


@pytest.mark.parametrize("key", PLATES, ids=str)
def test_every_row(key):
    result = levy(*key, n=32, degree=3)
    assert result.imbalance < 1e-7
    for row in PLATES[key]:
        values = result.at((float(row["x"]), float(row["y"])))
        assert values.deflection == pytest.approx(float(row["deflection"]), rel=1e-4)
        for name in ("mxx", "myy", "qy"):
            largest = max(abs(float(other[name])) for other in ROWS)
            assert getattr(values, name) == pytest.approx(float(row[name]), abs=1e-3 * largest), (
                name
            )


@pytest.mark.parametrize("key", [key for key in PLATES if key[2] < 1e-3], ids=str)
def test_thin_plates_keep_their_order_at_loose_edges(key):
    """Without the loose edges' terms, free and soft edges give first order at every degree."""
    exact, sizes = float(PLATES[key][0]["deflection"]), np.array([4, 8, 16])
    errors = [abs(levy(*key, n, degree=2).at((0.5, 0.5)).deflection - exact) for n in sizes]
    assert rate(1 / sizes, errors) > 2.8


def stepped_exact(y, ratio, nu=0.3):
    """Kirchhoff's w / sin(πx) under sin(πx), simply supported; D = 1, or `ratio` for y > 1/2."""
    a = np.pi

    def modes(y, d):
        return np.array(
            [
                (s**d * y**p + p * d * s ** (d - 1.0)) * np.exp(s * y)
                for s in (a, -a)
                for p in (0, 1)
            ]
        )

    def state(y, D):
        """w, its slope, the bending moment and Kirchhoff's shear; last, their particular parts."""
        w = [np.append(modes(y, d), (d == 0) / (D * a**4)) for d in range(4)]
        return np.array(
            [w[0], w[1], D * (w[2] - nu * a**2 * w[0]), D * (w[3] - (2 - nu) * a**2 * w[1])]
        )

    system = np.zeros((8, 9))
    system[:2, [0, 1, 2, 3, 8]] = state(0, 1)[[0, 2]]
    system[2:4, 4:] = state(1, ratio)[[0, 2]]
    system[4:, [0, 1, 2, 3, 8]] = state(0.5, 1)
    system[4:, 4:] -= state(0.5, ratio)
    return state(y, 1)[0] @ np.append(np.linalg.solve(system[:, :8], -system[:, 8])[:4], 1)


def test_a_thin_plate_keeps_its_order_across_a_step_in_thickness():
    """The twisting moment jumps at the step, as at a free edge."""
    step = [{"on": {"box": [0, 0.5, 1, 1]}, "thickness": 2e-6}]
    load, sizes = [{"pressure": "sin(pi * x)"}], np.array([4, 8, 16])
    errors = []
    for n in sizes:
        results = solve(square(n), plate(1e-6), supports(boundary="simple"), load, region=step)
        errors.append(
            abs(results["default"].at((0.5, 0.25)).deflection / stepped_exact(0.25, 8) - 1)
        )
    assert rate(1 / sizes, errors) > 3
    assert errors[-1] < 1e-4
