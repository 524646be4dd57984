"""Resident memory and PETSc options over many solves in one process, by every method.

usage: scripts/python [-n RANKS] scripts/benchmarks/leaks.py [ROUNDS]

Prints a Markdown row now and then: solves, rank 0's resident megabytes, and PETSc options set.
"""

import os
import sys
from pathlib import Path

import parhdg
from parhdg.linalg import stack

SOIL = [{"modulus": 100}]
RUNS = [("iterative", []), ("schur-cg", []), ("direct", []), ("iterative", SOIL), ("direct", SOIL)]


def main(rounds: int = 100) -> None:
    for done in range(1, rounds + 1):
        for method, soil in RUNS:
            case = parhdg.Case(
                mesh={"rectangle": [1, 1], "divisions": [8, 8]},
                plate={"thickness": 0.01, "youngs_modulus": 1e7, "poisson_ratio": 0.3},
                support={"kind": "clamped", "on": "boundary"},
                soil=soil,
                load={"pressure": 1},
                solver={"method": method},
            )
            parhdg.solve(case)
        if done % max(1, rounds // 5) == 0 and stack.world().rank == 0:
            from petsc4py import PETSc

            pages = int(Path("/proc/self/statm").read_text().split()[1])
            resident = pages * os.sysconf("SC_PAGE_SIZE") / 2**20
            print(
                f"| {done * len(RUNS)} | {resident:.1f} | {len(PETSc.Options().getAll())} |",
                flush=True,
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
