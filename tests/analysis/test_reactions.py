"""How the load divides where two kinds of support meet, against Lévy's series for a thin plate.

A hard or clamped edge carries the shear ∫ Q. A soft edge's layer turns the twisting moment M into
a shear force M along the edge, which it hands to a hard or clamped support at its end.
"""

import numpy as np
import pytest
from plates import plate, solve, square, supports

NU, WALL = 0.3, 0.375
# Of w, its slope, myy and Kirchhoff's shear, the two that vanish.
ZERO = {
    "clamped": [0, 1],
    "simple": [0, 2],
    "simple-soft": [0, 2],
    "symmetry": [1, 3],
    "free": [2, 3],
}


def series(bottom, top, wall):
    """For the bottom, the wall and the top: ∫ qy along it (the wall's jump), and mxy at x = 0."""
    found = np.zeros((3, 2))
    for a in np.pi * np.arange(1, 400, 2):

        def state(y, low, high, a=a):
            u, v = a * (y - high), a * (low - y)
            w = [
                np.array([1, (-1) ** n, u + n, (v + n) * (-1) ** n]) * np.exp([u, v, u, v])
                for n in range(4)
            ]
            w = [np.append(d, (n == 0) * 4 / a**5) for n, d in enumerate(w)]
            shear = 2 * a * a * (w[1] - w[3])
            rows = w[0], w[1], NU * w[0] - w[2], (2 - NU) * w[1] - w[3]
            return np.array([*rows, shear, -(1 - NU) * a * a * w[1]])

        first, below = state(0, 0, WALL), state(WALL, 0, WALL)
        above, last = state(WALL, WALL, 1), state(1, WALL, 1)
        runs_on = wall != "clamped"
        lower = [*first[ZERO[bottom]], below[0], below[1], 0 * below[0], runs_on * below[2]]
        upper = [0 * above[0]] * 3 + [-runs_on * above[1], above[0], -above[2 if runs_on else 1]]
        lower, upper = np.array([*lower, *0 * last[:2]]), np.array([*upper, *last[ZERO[top]]])
        c = np.linalg.solve(np.hstack([lower[:, :4], upper[:, :4]]), -lower[:, 4] - upper[:, 4])
        c, d = np.append(c[:4], 1), np.append(c[4:], 1)
        found += [first[4:] @ c, above[4:] @ d - below[4:] @ c, -last[4:] @ d]
    return found


@pytest.mark.parametrize("sides", ["simple", "simple-soft"])
@pytest.mark.parametrize(
    "kinds",
    [
        ("clamped", "simple", "free"),
        ("simple", "simple-soft", "simple-soft"),
        ("simple-soft", "clamped", "symmetry"),
    ],
)
def test_each_pair_of_kinds(sides, kinds):
    bottom, wall, top = kinds
    held = supports(left=sides, right=sides, bottom=bottom, top=top)
    held.append({"name": "wall", "kind": wall, "on": {"line": [[0, WALL], [1, WALL]]}})
    found = solve(square(16), plate(1e-6), held, degree=5)["default"].reactions
    expected = {}
    for name, kind, (shear, twist) in zip(
        ("bottom", "wall", "top"), kinds, series(bottom, top, wall), strict=True
    ):
        handed = (sides == "simple-soft") - (kind == "simple-soft")
        expected[name] = 0 if kind in ("free", "symmetry") else shear + 2 * handed * twist
    expected["left"] = expected["right"] = (1 - sum(expected.values())) / 2
    assert found == pytest.approx(expected, abs=3e-4)
