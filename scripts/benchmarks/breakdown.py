"""Where the time of a benchmark goes, by cProfile on one rank.

usage: scripts/python scripts/benchmarks/breakdown.py [N [BAYS]]

Prints each step's share for the floor, and for the square at degrees 3 and 1 by both methods.
"""

import cProfile
import pstats
import sys
from collections.abc import Callable
from typing import Any

import own
from runs import print_row

STEPS = {  # functions of which none calls another, as (file, name)
    "supports, loads and partition": [("part.py", "distribute"), ("bind.py", "bind")],
    "bases and weak gradients": [("part.py", "batches")],
    "load integrals": [("loading.py", "loading_of")],
    "local forms": [("forms.py", name) for name in "aAbc"],
    "condensing the cells": [("condense.py", "condense")],
    "dissection and numbering": [("solvers.py", "_direct"), ("fronts.py", "__init__")],
    "factorisation": [("nested.py", "_factor")],
    "substitutions and residuals": [("nested.py", "_refined"), ("condense.py", "_substitute")],
    "patterns and assembly": [("iterative.py", "iterative"), ("krylov.py", "add")],
    "Krylov solves, with their set-up": [("krylov.py", "_set_up"), ("krylov.py", "_solve")],
    "moments and shears": [("recover.py", "patch")],
}


def shares(run: Callable[..., dict[str, Any]], *words: str) -> list[float]:
    profile = cProfile.Profile()
    seconds = profile.runcall(run, *words)["seconds"]
    spent = dict.fromkeys(STEPS, 0.0)
    for (path, _, name), figures in pstats.Stats(profile).stats.items():  # type: ignore[attr-defined]
        for step, functions in STEPS.items():
            if "parhdg" in path and (path.rpartition("/")[2], name) in functions:
                spent[step] += figures[3] / seconds
    return [*spent.values(), 1 - sum(spent.values())]


def main(n: str = "128", bays: str = "10") -> None:
    found = [shares(own.on_floor, bays, "15", "2", "direct")]
    runs = [(degree, method) for degree in "31" for method in ("iterative", "direct")]
    found += [shares(own.on_square, "tri", n, degree, "0.01", method) for degree, method in runs]
    print_row("step", "floor", *(f"k = {degree}, `{method}`" for degree, method in runs), head=True)
    for step, *row in zip([*STEPS, "the rest"], *found, strict=True):
        print_row(step, *(f"{100 * share:.0f} %" if share else "" for share in row))


if __name__ == "__main__":
    main(*sys.argv[1:])
