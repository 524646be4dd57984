"""Error against unknowns on a clamped L, under uniform and under adaptive refinement.

usage: scripts/python scripts/error_plot.py [FILE]

The value is the deflection at (0.5, 0.5), and the reference a run at an accuracy of 1e-5.
"""

import sys
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import parhdg

POINTS = [[0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [2, 1], [0, 2], [1, 2]]
SQUARES = [[0, 1, 4, 3], [1, 2, 5, 4], [3, 4, 7, 6]]


def run(refine: int, **solver: float) -> tuple[int, float, Any]:
    """The unknowns, the deflection, and its stated error."""
    results = parhdg.solve(
        parhdg.Case(
            mesh={"points": POINTS, "polygons": SQUARES, "refine": refine},
            plate={"thickness": 0.05, "youngs_modulus": 87360, "poisson_ratio": 0.3},
            support={"kind": "clamped", "on": "boundary"},
            load={"pressure": 1},
            probe={"name": "p", "at": [0.5, 0.5]},
            solver=solver,
        )
    )
    result = results["default"]
    stated = result.errors and result.errors["probes"]["p"]["deflection"]
    return results.summary()["unknowns"], result.probes["p"]["deflection"], stated


def main(path: Path | str = Path(__file__).parents[1] / "docs/images/adaptive.png") -> None:
    _, exact, doubt = run(1, accuracy=1e-5)
    print(f"reference {exact:.10g}, within {doubt / exact:.0e}")
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    adaptive = [run(1, accuracy=accuracy) for accuracy in (0.3, 0.03, 3e-3, 3e-4)]
    for label, runs in (
        ("uniform, degree 3", [run(refine, degree=3) for refine in range(1, 7)]),
        ("adaptive", adaptive),
    ):
        unknowns, errors = zip(*((n, abs(value / exact - 1)) for n, value, _ in runs), strict=True)
        (line,) = axes.loglog(unknowns, errors, "o-", label=label)
        print(label, *(f"{n:,}: {error:.1e};" for n, error in zip(unknowns, errors, strict=True)))
    stated = [error / exact for *_, error in adaptive]
    axes.loglog(unknowns, stated, "--", color=line.get_color(), label="adaptive, as stated")
    axes.set(xlabel="unknowns", ylabel="relative error of the deflection")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    main(*sys.argv[1:])
