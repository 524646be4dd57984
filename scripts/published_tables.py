"""Recompute the paper's six error tables, and print them as Markdown beside the published ones.

usage: scripts/python [-n RANKS] scripts/published_tables.py [--max-n N] [--cells tri|quad]
"""

import argparse
import csv
import itertools
from collections import defaultdict
from pathlib import Path

from parhdg.linalg import stack
from parhdg.mesh.generate import rectangle
from parhdg.model.entries import SolverSettings
from parhdg.verification.convergence import ERRORS, measure

PUBLISHED = Path(__file__).parents[1] / "tests/reference/published_errors.csv"
BANDS = ("2 to 4", "8 to 32", "64 to 128")


def computed(row: dict[str, str]) -> dict[str, float]:
    """Collective. Our errors for a row of the paper's."""
    comm, n = stack.world(), int(row["n"])
    mesh = rectangle(row["cells"], (n, n)) if comm.rank == 0 else None
    settings = SolverSettings(degree=int(row["degree"]), scheme="published")
    return measure(comm, mesh, float(row["thickness"]), settings)


def say(text: str) -> None:
    if stack.world().rank == 0:
        print(text, flush=True)


def line(*cells: str) -> None:
    say(f"| {' | '.join(cells)} |")


def head(title: str, *columns: str) -> None:
    say(f"\n### {title}\n")
    line(*columns)
    line(*["---"] * len(columns))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--max-n", type=int, default=128, help="skip finer meshes (default 128)")
    parser.add_argument("--cells", choices=["tri", "quad"], help="only these three tables")
    options = parser.parse_args()
    with PUBLISHED.open() as file:
        rows = [
            row
            for row in csv.DictReader(file)
            if int(row["n"]) <= options.max_n and options.cells in (None, row["cells"])
        ]

    say("Each entry is ours / published = ratio.")
    ratios: dict[tuple[str, str], list[list[float]]] = defaultdict(list)
    for (cells, thickness), table in itertools.groupby(
        rows, lambda row: (row["cells"], row["thickness"])
    ):
        head(f"{cells}, t = {thickness}", "k", "n", *ERRORS)
        for row in table:
            ours, n = computed(row), int(row["n"])
            pairs = [(ours[name], float(row[name])) for name in ERRORS]
            line(row["degree"], row["n"], *(f"{a:.3e} / {b:.3e} = {a / b:.3f}" for a, b in pairs))
            ratios[cells, BANDS[(n > 4) + (n > 32)]].append([a / b for a, b in pairs])

    head("Ranges of ours / published", "cells", "n", *ERRORS)
    for key, found in ratios.items():
        line(*key, *(f"{min(column):.3f}–{max(column):.3f}" for column in zip(*found, strict=True)))


if __name__ == "__main__":
    main()
