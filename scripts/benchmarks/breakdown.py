"""Where the time of a benchmark goes, by cProfile on one rank.

usage: scripts/python scripts/benchmarks/breakdown.py [N [BAYS]]

Prints each step's share for the square at degrees 3 and 1, and for the floor.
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
    "moments and shears": [("recover.py", "patch")],
}


def shares(run: Callable[..., dict[str, Any]], *words: str) -> list[float]:
    profile = cProfile.Profile()
    seconds = profile.runcall(run, *words, "direct")["seconds"]
    spent = dict.fromkeys(STEPS, 0.0)
    for (path, _, name), figures in pstats.Stats(profile).stats.items():  # type: ignore[attr-defined]
        for step, functions in STEPS.items():
            if "parhdg" in path and (path.rpartition("/")[2], name) in functions:
                spent[step] += figures[3] / seconds
    return [*spent.values(), 1 - sum(spent.values())]


def main(n: str = "128", bays: str = "10") -> None:
    found = [shares(own.on_square, "tri", n, degree, "0.01") for degree in "31"]
    found.append(shares(own.on_floor, bays, "15", "2"))
    print_row("step", "square, k = 3", "square, k = 1", "floor", head=True)
    for step, *row in zip([*STEPS, "the rest"], *found, strict=True):
        print_row(step, *(f"{100 * share:.0f} %" for share in row))


if __name__ == "__main__":
    main(*sys.argv[1:])
