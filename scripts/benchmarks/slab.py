"""A 60 m flat slab on 100 columns, at degree 2: time and memory of the coupled system.

usage: scripts/python -n RANKS scripts/benchmarks/slab.py [METHOD [SIZE]]

The default size gives a little over 50,000 cells. Prints one Markdown row: method, cells, unknowns,
iterations, seconds to mesh and to solve, the ranks' peak gigabytes together, and the imbalance.
"""

import resource
import sys

import parhdg
from parhdg.linalg import stack


def main(method: str = "auto", size: str = "0.42") -> None:
    comm = stack.world()
    case = parhdg.Case(
        mesh={"outline": [[0, 0], [60, 0], [60, 60], [0, 60]], "size": float(size)},
        plate={"thickness": 0.25, "youngs_modulus": 33e9, "poisson_ratio": 0.2},
        column=[{"at": [3 + 6 * i, 3 + 6 * j], "size": 0.4} for i in range(10) for j in range(10)],
        load={"pressure": 1e4},
        solver={"degree": 2, "method": method},
    )
    summary = parhdg.solve(case, comm).summary()
    memory = comm.allreduce(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss) / 2**20
    if comm.rank == 0:
        solver, seconds = summary["solver"], summary["seconds"]
        print(
            f"| {solver['method']} | {summary['mesh']['cells']:,} | {summary['unknowns']:,} "
            f"| {solver['iterations']['saddle']} | {seconds['mesh']:.1f} | {seconds['solve']:.1f} "
            f"| {memory:.2f} | {summary['results']['default']['imbalance']:.0e} |"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
