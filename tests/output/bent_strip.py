"""A plate whose exact solution the method reproduces: a cantilever strip with a load at its tip.

With Poisson's ratio 0, D = 1, S = 500 and a force P per length at x = 2, beam theory gives
w = P (x² − x³/6 + x/S), θ = P (2x − x²/2), Mxx = −P (2 − x) and Qx = P.
"""

import json

import numpy as np

THICKNESS, FORCE = 0.1, 0.01
CASE = """
title = "Strip"
mesh = { rectangle = [2, 1], divisions = [4, 2] }
plate = { thickness = 0.1, youngs_modulus = 12000, poisson_ratio = 0 }
support = [{ name = "root", kind = "clamped", on = "left" }]
load = [{ line_force = 0.01, on = "right" }]
probe = [{ name = "tip", at = [2, 0.5] }]
section = [{ name = "axis", line = [[0, 0.4], [2, 0.4]] }]
solver = { degree = 3, trace_degree = 3, method = "direct" }
"""


def exact(x):
    moment = -FORCE * (2 - x)
    return {
        "deflection": FORCE * (x**2 - x**3 / 6 + x / 500),
        "rx": FORCE * (2 * x - x**2 / 2),
        "mxx": moment,
        "myy": 0 * x,
        "mxy": 0 * x,
        "qx": FORCE + 0 * x,
        "qy": 0 * x,
        "m1": 0 * x,
        "m2": moment,
        "shear": FORCE + 0 * x,
        "von_mises": 6 * np.abs(moment) / THICKNESS**2,
    }


def case_file(folder):
    path = folder / "strip.toml"
    path.write_text(CASE)
    return path


def solved(folder, *overrides):
    import parhdg

    return parhdg.solve(parhdg.load_case(case_file(folder), overrides))


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def contents(folder):
    """Each file under the folder, hidden ones too, with its bytes."""
    files = [path for path in folder.rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
