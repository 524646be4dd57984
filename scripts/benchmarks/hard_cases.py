"""Iterations of the iterative solver on members, oblique supports and graded meshes.

usage: scripts/python [-n RANKS] scripts/benchmarks/hard_cases.py [--n N] [--degree K] [WORD...]

Prints a Markdown table of the plates that have one of the words in their name, or of all.
"""

import argparse
from typing import Any

import numpy as np

import parhdg
from parhdg.linalg import stack
from parhdg.mesh.generate import rectangle

Keys = dict[str, Any]
ENDS = [{"kind": "simple", "on": ["left", "right"]}]
SIMPLE = [{"kind": "simple", "on": "boundary"}]
ACROSS, UP = {"line": [[0, 0.5], [1, 0.5]]}, {"line": [[0.25, 0], [0.25, 1]]}
GRID = (0.15, 0.5, 0.85)
COLUMNS = [{"at": [x, y], "size": 0.05, "rotational_stiffness": 1e3} for x in GRID for y in GRID]
PLY = {"e1": 4e7, "e2": 1e6, "nu12": 0.25, "g12": 6e5, "g13": 6e5, "g23": 5e5}
LAYERED = {"layers": [{"thickness": 0.01, "angle": 30, **PLY}]}


def plate(thickness: float) -> Keys:
    """With D = 1."""
    return {"thickness": thickness, "youngs_modulus": 10.92 / thickness**3, "poisson_ratio": 0.3}


def beams(stiffness: float) -> Keys:
    keys = dict.fromkeys(("bending_stiffness", "torsional_stiffness"), stiffness)
    keys["shear_stiffness"] = 1e3 * stiffness
    return {"support": ENDS, "beam": [{"on": on, **keys} for on in (ACROSS, UP, "top")]}


def springs(stiffness: float) -> Keys:
    keys = {"kind": "elastic", "stiffness": stiffness, "rotational_stiffness": stiffness / 100}
    return {"support": [{"on": on, **keys} for on in ("boundary", ACROSS)]}


def grid(cells: str, lines: np.ndarray, turn: complex = 1) -> Keys:
    mesh = rectangle(cells, (len(lines) - 1,) * 2)
    points = turn * lines[np.rint((len(lines) - 1) * mesh.points).astype(int)] @ [1, 1j]
    polygons = np.split(mesh.vertices, mesh.offsets[1:-1])
    return {"points": np.column_stack([points.real, points.imag]), "polygons": polygons}


def strips(thickness: float) -> Keys:
    edge = thickness * np.array([0, 0.5, 1.5])
    mesh = grid("quad", np.r_[edge, np.arange(1, 16) / 16, 1 - edge[::-1]])
    return {"mesh": mesh, "plate": plate(thickness)}


def halved(levels: int) -> Keys:
    """Squares that halve towards the origin. Each has a vertex where smaller ones meet it."""
    ring = [
        [(2, 0), (4, 0), (4, 2), (2, 2), (2, 1)],
        [(2, 2), (4, 2), (4, 4), (2, 4)],
        [(0, 2), (1, 2), (2, 2), (2, 4), (0, 4)],
    ]
    cells = [np.array(cell) / 2 ** (level + 2) for level in range(levels) for cell in ring]
    cells += [
        (np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) + corner) / 2 ** (levels + 1)
        for corner in np.ndindex(2, 2)
    ]
    points, numbers = np.unique(np.concatenate(cells), axis=0, return_inverse=True)
    ends = np.cumsum([len(cell) for cell in cells])[:-1]
    return {"points": points, "polygons": np.split(numbers.ravel(), ends)}


def floor(bays: int) -> Keys:
    """Bays of 6 m, each on a pad of 0.4 m that is as wide as a cell."""
    pad = np.array([(2.8, 2.8), (3.2, 2.8), (3.2, 3.2), (2.8, 3.2)])
    pads = [{"polygon": (pad + 6 * np.array(bay)).tolist()} for bay in np.ndindex(bays, bays)]
    return {
        "mesh": {"rectangle": [6 * bays] * 2, "divisions": 15 * bays, "cells": "tri"},
        "plate": {"thickness": 0.25, "youngs_modulus": 33e9, "poisson_ratio": 0.2},
        "soil": [{"modulus": 1e10, "on": pads}],
    }


def plates(n: int) -> dict[str, Keys]:
    angles = 2 * np.pi * np.arange(3000) / 3000
    ellipse = {"outline": np.c_[np.cos(angles), 0.6 * np.sin(angles)].tolist(), "size": 0.1}
    turned = grid("tri", np.linspace(0, 1, n + 1), 0.8 + 0.6j)
    clamped = [{"kind": "clamped", "on": "left"}]
    return {
        "three crossing beams, EI = GJ = D": beams(1),
        "the same beams, 1e8 times as stiff": beams(1e8),
        "springs of 300 D along five lines": springs(300),
        "the same springs, of 1e14 D": springs(1e14),
        "a hinge": {
            "support": [*clamped, {"kind": "simple", "on": "right"}],
            "hinge": [{"on": UP}],
        },
        "nine columns that take moment": {"column": COLUMNS},
        "soil of 1e4 D": {"soil": [{"modulus": 1e4}]},
        "a floor on 3 × 3 stiff pads, 4,050 cells": floor(3),
        "a floor on 10 × 10 stiff pads, 45,000 cells": floor(10),
        "a ply with E1/E2 = 40 at 30°, on columns": {"plate": LAYERED, "column": COLUMNS},
        "that ply on two simple edges": {"plate": LAYERED, "support": ENDS},
        "simple edges, turned by 37°": {"mesh": turned, "support": SIMPLE},
        "a simple ellipse of 3,000 chords": {"mesh": ellipse, "support": SIMPLE},
        "a cantilever on squares that halve 16 times": {"mesh": halved(16), "support": clamped},
        "t = 0.001, with strips t/2 wide on two simple edges": {**strips(1e-3), "support": ENDS},
        "those strips on columns": {**strips(1e-3), "column": COLUMNS},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*", default=[""])
    parser.add_argument("--n", default=32, type=int, help="a multiple of 4")
    parser.add_argument("--degree", default=2, type=int)
    given = parser.parse_args()
    common = {
        "mesh": {"rectangle": [1, 1], "divisions": given.n, "cells": "tri"},
        "plate": plate(0.01),
        "load": [{"pressure": "1 + x * y"}],
        "solver": {"degree": given.degree, "method": "iterative"},
    }
    say = print if stack.world().rank == 0 else lambda line: None
    say("| plate | iterations |\n|---|---|")
    for name, keys in plates(given.n).items():
        if any(word in name for word in given.words):
            summary = parhdg.solve(parhdg.Case(**common | keys)).summary()
            say(f"| {name} | {summary['solver']['iterations']['saddle']} |")


if __name__ == "__main__":
    main()
