"""Time against the moments' error on the floor, for parhdg and NGSolve on one core.

usage: scripts/python scripts/benchmarks/time_and_error.py PLOT.png [--bays N] [--repeats N]

Each code solves two meshes at each degree. The error is the root mean square over 2,000 places, as
a share of the moments' own. It is taken against NGSolve at a higher order on the finer mesh.
"""

import argparse

import floor
import numpy as np
import runs
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from runs import Run, middle, print_row

MESHES = {floor.DIVISIONS: "-", 2 * floor.DIVISIONS: "--"}  # divisions of a bay, and line styles
COLOURS = {"parhdg": "tab:blue", "NGSolve": "tab:orange"}


def error(run: Run, reference: Run) -> float:
    exact, weights = np.array(reference["moments"]), np.sqrt([1, 1, 2])
    return float(
        np.linalg.norm((run["moments"] - exact) * weights) / np.linalg.norm(exact * weights)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("plot")
    parser.add_argument("--bays", default=3, type=int, help="a side")
    parser.add_argument("--degree", default=3, type=int, help="the highest")
    given = runs.parsed(parser)
    degrees, python = range(1, given.degree + 1), given.peer_python
    reference = runs.peer(("floor", given.bays, max(MESHES), given.degree + 2), 2, python)

    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = figure.subplots()
    print_row("divisions", "k", "s", "error", "NGSolve s", "error", head=True)
    for divisions, style in MESHES.items():
        curves: dict[str, list[tuple[float, float]]] = {code: [] for code in COLOURS}
        for degree in degrees:
            plate = "floor", given.bays, divisions, degree
            pairs = [
                (runs.own(plate, 1), runs.peer(plate, 1, python)) for _ in range(given.repeats)
            ]
            row = []
            for curve, found in zip(curves.values(), zip(*pairs, strict=True), strict=True):
                curve.append((middle(list(found), "seconds"), error(found[0], reference)))
                row += [f"{curve[-1][0]:.2f}", f"{curve[-1][1]:.1e}"]
            print_row(divisions, degree, *row)
        for code, curve in curves.items():
            label = f"{code}, cells of {floor.BAY / divisions:g} m"
            axes.loglog(*np.transpose(curve), f"o{style}", color=COLOURS[code], label=label)
            for degree, point in zip(degrees, curve, strict=True):
                axes.annotate(
                    str(degree), point, (5, 3), textcoords="offset points", color=COLOURS[code]
                )
    axes.set(xlabel="seconds on one core", ylabel="relative error of the moments")
    axes.set_title(f"Floor of {given.bays} × {given.bays} bays; the numbers are degrees")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
    axes.grid(which="both", alpha=0.25)
    axes.legend()
    figure.savefig(given.plot, dpi=110)


if __name__ == "__main__":
    main()
