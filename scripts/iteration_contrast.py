"""Print the paper's iteration counts as Markdown, beside those of the stand-in and of parhdg.

usage: scripts/python scripts/iteration_contrast.py [--max-n N] [--work ENTRIES]
"""

import argparse
import csv
import sys
from pathlib import Path

import baseline

from parhdg import SolverError
from parhdg.linalg import stack
from parhdg.mesh.generate import rectangle
from parhdg.model.entries import SolverSettings
from parhdg.verification.convergence import measure

PUBLISHED = Path(__file__).parents[1] / "tests/reference/published_iterations.csv"
COLUMNS = ("t", "k", "n", "paper, old", "stand-in", "paper, new", "`schur-cg`", "default")


def iterations(n: int, degree: int, thickness: float, method: str) -> str:
    """Those of the saddle-point stage, or "failed"."""
    settings = SolverSettings(degree=degree, method=method, tolerance=baseline.TOLERANCE)
    try:
        return str(
            measure(stack.world(), rectangle("tri", (n, n)), thickness, settings)["iterations"]
        )
    except SolverError as error:
        print(f"{method}, n = {n}, k = {degree}, t = {thickness:g}: {error}", file=sys.stderr)
        return "failed"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--max-n", type=int, default=64, help="skip finer meshes (default 64)")
    parser.add_argument(
        "--work",
        type=float,
        default=baseline.WORK,
        help="stop the stand-in once iterations × matrix entries reach this (default %(default)g)",
    )
    options = parser.parse_args()
    if stack.world().size > 1:
        parser.error("the stand-in is serial: use one rank")
    if stack.petsc() is None:
        parser.error(f"the iterative solvers need PETSc. {stack.GET_PETSC}")
    with PUBLISHED.open() as file:
        rows = [row for row in csv.DictReader(file) if int(row["n"]) <= options.max_n]

    print(f"| {' | '.join(COLUMNS)} |\n{'| --- ' * len(COLUMNS)}|")
    for row in rows:
        plate = int(row["n"]), int(row["degree"]), float(row["thickness"])
        entries = (
            *(row[key] for key in ("thickness", "degree", "n", "old_method")),
            baseline.solve(*plate, options.work),
            row["new_method"],
            *(iterations(*plate, method) for method in ("schur-cg", "iterative")),
        )
        print(f"| {' | '.join(map(str, entries))} |", flush=True)
    print(
        '\n"> N": the stand-in had not converged after N iterations, the most that --work allows.'
    )


if __name__ == "__main__":
    main()
