"""Plates with exact Reissner-Mindlin solutions, for `error_survey.py`. All have D = 1.

Each function gives the keys of a case, and the exact values by their paths in a result.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.optimize import minimize_scalar

Keys = dict[str, Any]
Exact = dict[tuple[str, ...], float]

NU = 0.3
PI = np.pi
FIELDS = ("deflection", "rx", "ry", "mxx", "myy", "mxy", "qx", "qy")
HELD = {  # the fields that vanish on an edge y = constant
    "clamped": ("deflection", "rx", "ry"),
    "simple": ("deflection", "rx", "myy"),
    "simple-soft": ("deflection", "mxy", "myy"),
    "free": ("qy", "mxy", "myy"),
}


def _shear(thickness: float, nu: float = NU) -> float:
    return 5 * (1 - nu) / thickness**2


def _case(
    mesh: Keys, thickness: float, support: Keys, pressure: Any, points: Any, nu: float = NU
) -> Keys:
    modulus = 12 * (1 - nu**2) / thickness**3
    return {
        "mesh": mesh,
        "plate": {"thickness": thickness, "youngs_modulus": modulus, "poisson_ratio": nu},
        "support": [{"name": on, "on": on, "kind": kind} for on, kind in support.items()],
        "load": {"pressure": pressure},
        "probe": [{"name": f"p{i}", "at": list(at)} for i, at in enumerate(points)],
    }


def _at_probes(points: Any, fields: Callable[..., Keys]) -> Exact:
    return {
        ("probes", f"p{i}", name): float(value)
        for i, point in enumerate(points)
        for name, value in fields(*point).items()
    }


def _greatest(function: Callable[..., float]) -> float:
    """On [0, 1]."""
    grid = np.linspace(0, 1, 201)
    best = grid[np.argmax([function(y) for y in grid])]
    bounds = max(best - 0.005, 0), min(best + 0.005, 1)
    found = minimize_scalar(lambda y: -function(y), bounds=bounds, options={"xatol": 1e-12})
    return max(-found.fun, function(best))


def levy(thickness: float, cells: str, rng: np.random.Generator) -> tuple[Keys, Exact]:
    """One term of Lévy's series: sin(πx) on a square with hard supports left and right.

    w = b − Δb / S and θ = ∇b + curl ψ, where Δ²b is the load and ψ is the boundary layer.
    """
    bottom, top = rng.choice(["clamped", "simple", "simple-soft"]), rng.choice(list(HELD))
    S, a = _shear(thickness), PI
    mu = np.sqrt(a**2 + 2 * S / (1 - NU))

    def amplitudes(y: float) -> Any:
        """Of each field, for six free solutions and then the particular one."""
        b, psi = np.zeros((2, 4, 7))
        for d in range(4):
            for side, (s, sign) in enumerate(((y, -1), (1 - y, 1))):
                b[d, side] = (sign * a) ** d * np.exp(-a * s)
                b[d, 2 + side] = b[d, side] * (s - d / a)
                psi[d, 4 + side] = (sign * mu) ** d * np.exp(-mu * s) / mu**2
        b[0, 6] = a**-4
        laplace = b[2:] - a**2 * b[:2]
        rx, ry = a * b[:2] + psi[1:3], b[1:3] + a * psi[:2]
        values = (
            b[0] - laplace[0] / S,
            rx[0],
            ry[0],
            a * rx[0] - NU * ry[1],
            NU * a * rx[0] - ry[1],
            -(1 - NU) / 2 * (rx[1] + a * ry[0]),
            -a * laplace[0] - S * psi[1],
            -laplace[1] - S * a * psi[0],
        )
        return dict(zip(FIELDS, values, strict=True))

    rows = np.array(
        [amplitudes(y)[name] for y, kind in enumerate((bottom, top)) for name in HELD[kind]]
    )
    weights = np.append(np.linalg.solve(rows[:, :6], -rows[:, 6]), 1)

    def fields(x: float, y: float) -> Keys:
        return {
            name: row @ weights * (np.cos if name in ("rx", "mxy", "qx") else np.sin)(a * x)
            for name, row in amplitudes(y).items()
        }

    points = [rng.uniform(0.05, 0.95, 2), (rng.uniform(0.05, 0.95), 1.0)]
    mesh = {"rectangle": [1, 1], "divisions": int(rng.integers(2, 6)), "cells": cells}
    held = {"left": "simple", "right": "simple", "bottom": str(bottom), "top": str(top)}
    case, exact = _case(mesh, thickness, held, "sin(pi * x)", points), _at_probes(points, fields)
    for name in ("deflection", "rx", "ry", "mxy", "myy", "qy"):
        if name in HELD[top]:  # these are zero by construction
            del exact["probes", "p1", name]
    across = rng.uniform(0.1, 0.9)
    case["section"] = {"name": "cut", "line": [[0, across], [1, across]]}
    exact["sections", "cut", "moment"] = fields(0.5, across)["myy"] * 2 / a
    exact["reactions", "bottom"] = fields(0.5, 0)["qy"] * 2 / a
    for name in ("deflection", "mxx", "myy"):
        exact["peaks", name, "max", "value"] = _greatest(lambda y, n=name: fields(0.5, y)[n])
    return case, exact


def beam(thickness: float, cells: str, rng: np.random.Generator) -> tuple[Keys, Exact]:
    """With ν = 0, a strip is Timoshenko's beam. This one is clamped and propped, under exp(2x)."""
    S = _shear(thickness, 0)
    load = Chebyshev.interpolate(lambda x: np.exp(2 * x), 30, domain=[0, 1])

    def state(shear: float, moment: float) -> Any:
        """From the two forces at the clamp."""
        q = shear - load.integ(lbnd=0)
        m = moment + q.integ(lbnd=0)
        turn = -m.integ(lbnd=0)
        return {"deflection": (turn + q / S).integ(lbnd=0), "rx": turn, "mxx": m, "qx": q}

    ends = np.array([[state(*f)[n](1) for n in ("deflection", "mxx")] for f in np.eye(3, 2, -1)])
    found = state(*np.linalg.solve((ends[1:] - ends[0]).T, -ends[0]))
    points = [rng.uniform(0.05, 0.95, 2) * [1, 0.5]]
    mesh = {"rectangle": [1, 0.5], "divisions": [int(rng.integers(2, 6)), 2], "cells": cells}
    case = _case(mesh, thickness, {"left": "clamped", "right": "simple"}, "exp(2 * x)", points, 0)
    exact = _at_probes(points, lambda x, y: {name: line(x) for name, line in found.items()})
    exact["reactions", "left"] = found["qx"](0) / 2
    exact["peaks", "mxx", "min", "value"] = found["mxx"](0)
    exact["peaks", "mxx", "max", "value"] = _greatest(found["mxx"])
    return case, exact


def disk(thickness: float, cells: str, rng: np.random.Generator) -> tuple[Keys, Exact]:
    """Of radius 1 under a uniform pressure, clamped or simply supported."""
    kind, S = str(rng.choice(["clamped", "simple"])), _shear(thickness)
    slack = (kind == "simple") * 2 / (1 + NU)

    def fields(x: float, y: float) -> Keys:
        r2 = x * x + y * y
        return {
            "deflection": (1 - r2) * ((1 - r2 + 2 * slack) / 64 + 1 / (4 * S)),
            "rx": -x * (1 - r2 + slack) / 16,
            "mxx": ((1 + NU) * (1 + slack - r2) - 2 * (x * x + NU * y * y)) / 16,
            "qx": -x / 2,
        }

    points = [rng.uniform(-0.6, 0.6, 2)]
    mesh = {"disk": 1, "size": 0.4, "cells": cells.replace("hex", "voronoi")}
    exact = _at_probes(points, fields)
    for name in ("deflection", "mxx"):
        exact["peaks", name, "max", "value"] = fields(0, 0)[name]
    return _case(mesh, thickness, {"boundary": kind}, 1, points), exact


def triangle(thickness: float, cells: str, rng: np.random.Generator) -> tuple[Keys, Exact]:
    """A convex polygon on hard supports is two Poisson problems; here with an eigenfunction."""
    pressure, value = "sin(2*pi*x) * sin(pi*y) - sin(pi*x) * sin(2*pi*y)", 5 * PI**2

    def load(x: float, y: float, dx: int = 0, dy: int = 0) -> float:
        return sum(
            sign * (m * PI) ** dx * np.sin(m * PI * x + dx * PI / 2)
            * (n * PI) ** dy * np.sin(n * PI * y + dy * PI / 2)
            for sign, m, n in ((1, 2, 1), (-1, 1, 2))
        )  # fmt: skip

    def fields(x: float, y: float) -> Keys:
        return {
            "deflection": load(x, y) * (1 / value**2 + 1 / (value * _shear(thickness))),
            "ry": load(x, y, 0, 1) / value**2,
            "mxx": -(load(x, y, 2) + NU * load(x, y, 0, 2)) / value**2,
            "mxy": -(1 - NU) * load(x, y, 1, 1) / value**2,
            "qx": load(x, y, 1) / value,
        }

    points = [np.sort(rng.uniform(0.05, 0.95, 2))[::-1]]
    mesh = {"outline": [[0, 0], [1, 0], [1, 1]], "size": 0.35}
    mesh["cells"] = "quad" if cells == "quad" else "tri"
    return _case(mesh, thickness, {"boundary": "simple"}, pressure, points), _at_probes(
        points, fields
    )
