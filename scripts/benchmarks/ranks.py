"""One large solve on this many ranks: time, iterations, balance, interface and memory.

usage: scripts/python -n RANKS scripts/benchmarks/ranks.py [N [REFINE]]

Solves the manufactured plate on N × N warped triangles at degree 3, each split REFINE times on its
own rank. Prints one Markdown row: cells, seconds, ranks, Poisson and saddle-point iterations, most
cells on a rank over the mean, edges between ranks, most neighbours of a rank, and the peak
megabytes of rank 0 and of the largest other rank.
"""

import resource
import sys
import time

import numpy as np

from parhdg import parallel
from parhdg.analysis.hand_out import hand_out
from parhdg.analysis.statics import solve_part
from parhdg.hdg.integrals import Action
from parhdg.linalg import stack
from parhdg.mesh.generate import rectangle, warped
from parhdg.model.entries import SolverSettings
from parhdg.verification import manufactured
from parhdg.verification.convergence import clamped_problem


def main(n: int = 128, refine: int = 0) -> None:
    comm = stack.world()
    first = comm.rank == 0
    start = time.perf_counter()
    part = hand_out(
        comm,
        clamped_problem(warped(rectangle("tri", (n, n)), 0.05), 0.01) if first else None,
        refine,
        3,
    )
    solved = solve_part(comm, part, [Action(0, manufactured.load)], 1, SolverSettings(degree=3))

    seconds = time.perf_counter() - start

    owners = parallel.by_owner(
        parallel.offsets(comm, len(part.mesh.vertices)), part.conditions.edge
    )
    shared = {rank: len(sides) for rank, sides in owners.items() if rank != comm.rank}
    neighbours = {*shared, *parallel.exchange(comm, shared)}
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    own = part.mesh.cell_count, sum(shared.values()), len(neighbours), peak
    cells, edges, adjacent, memory = np.array(comm.allgather(own)).T
    if first:
        row: list[object] = [f"{cells.sum():,}", f"{seconds:.0f}"]
        row += [comm.size, *solved.iterations.values(), f"{cells.max() / cells.mean():.3f}"]
        row += [edges.sum(), adjacent.max(), memory[0], max(memory[1:], default="")]
        print("|", " | ".join(map(str, row)), "|")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
