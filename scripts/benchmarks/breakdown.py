"""Where the time of the headline benchmark goes, by cProfile on one rank.

usage: scripts/python scripts/benchmarks/breakdown.py [N]
"""

import cProfile
import pstats
import sys

from parhdg.linalg import stack
from parhdg.mesh.generate import rectangle, warped
from parhdg.model.entries import SolverSettings
from parhdg.verification.convergence import measure

STEPS = {  # functions of which none calls another, as (file, name)
    "partition and conditions": [("problem.py", "distribute")],
    "bases, weak gradients and loads": [("batches.py", "__init__"), ("integrals.py", "__init__")],
    "local forms": [("forms.py", name) for name in "aAbc"],
    "condensation": [("condense.py", "condense_saddle")],
    "patterns and assembly": [("solvers.py", "_krylov"), ("krylov.py", "add")],
    "smoothers' set-up": [("krylov.py", "_set_up")],
    "Krylov solves, with AMG's set-up": [("krylov.py", "_solve")],
    "moments, shears and reactions": [("solve.py", "_recover")],
}


def main(n: int = 128) -> None:
    mesh, profile = warped(rectangle("tri", (n, n)), 0.05), cProfile.Profile()
    row = profile.runcall(measure, stack.world(), mesh, 0.01, SolverSettings(degree=3))
    spent = dict.fromkeys(STEPS, 0.0)
    for (path, _, name), figures in pstats.Stats(profile).stats.items():  # type: ignore[attr-defined]
        for step, functions in STEPS.items():
            if "parhdg" in path and (path.rpartition("/")[2], name) in functions:
                spent[step] += figures[3]
    spent["the rest"] = row["seconds"] - sum(spent.values())
    for step, seconds in spent.items():
        print(f"| {step} | {seconds / row['seconds']:.0%} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
