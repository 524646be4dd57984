"""Rank 0's work before the solve, on a large Gmsh file: reading, binding and partitioning.

usage: scripts/python scripts/benchmarks/serial_part.py [N [RANKS [REFINE]]]

The mesh has N × N quadrilaterals, and is cut for RANKS ranks by this one process. With REFINE, the
last row is the time that one rank takes to split its own cells so many times.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

import meshio

import parhdg
from parhdg.mesh.generate import rectangle, warped
from parhdg.messages import Messages
from parhdg.parallel import Alone
from parhdg.problem.bind import bind
from parhdg.problem.part import Splitter
from parhdg.problem.prepare import prepare
from parhdg.problem.refine import refined
from parhdg.verification.convergence import clamped_problem


def main(n: int = 1000, ranks: int = 1000, refine: int = 0) -> None:
    clock = [time.perf_counter()]

    def report(step: str) -> None:
        clock.append(time.perf_counter())
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        print(f"| {step} | {clock[-1] - clock[-2]:.3g} s | {peak} MB |", flush=True)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plate.msh")
        mesh = warped(rectangle("quad", (n, n)), 0.05)
        meshio.write_points_cells(
            path, mesh.points, {"quad": mesh.vertices.reshape(-1, 4)}, file_format="gmsh"
        )
        case = parhdg.Case(
            mesh={"file": path, "refine": refine},
            plate={"thickness": 0.01, "youngs_modulus": 1e9, "poisson_ratio": 0.3},
            support={"kind": "simple", "on": "boundary"},
            load={"pressure": 1},
        )
        del mesh
        report("writing the file (not part of a run)")
        case, mesh = prepare(case, Messages())
    report("reading and checking")
    problem, _ = bind(case, mesh, Messages())
    report("supports and loads")
    splitter = Splitter(problem, ranks, refine)
    report("partitioning")
    for rank in range(ranks):
        splitter.part(rank)
    report("cutting out the parts")
    if refine:  # a plate of as many cells as one part has, since a part needs its neighbours
        small = warped(rectangle("quad", (round(n / ranks**0.5),) * 2), 0.05)
        part = Splitter(clamped_problem(small, 0.01), 1, refine).part(0)
        clock.append(time.perf_counter())
        for _ in range(refine):
            part = refined(Alone(), part)
        report(f"splitting one part into {part.whole.cells:,} cells")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
