"""Ten modes of the 60 m flat slab on 100 columns, against one static solve of it.

usage: scripts/python -n RANKS scripts/benchmarks/modes.py [SIZE [MODES]]

The slab is that of slab.py. Prints one Markdown row: cells, unknowns, the seconds of the static
solve and of the modes (both with their set-up, and without meshing), their ratio, the ranks' peak
gigabytes together, and the lowest and the highest frequency.
"""

import resource
import sys

import parhdg
from parhdg.linalg import stack


def main(size: str = "0.42", modes: str = "10") -> None:
    comm = stack.world()
    slab = {
        "mesh": {"outline": [[0, 0], [60, 0], [60, 60], [0, 60]], "size": float(size)},
        "plate": {"thickness": 0.25, "youngs_modulus": 33e9, "poisson_ratio": 0.2, "density": 2500},
        "column": [
            {"at": [3 + 6 * i, 3 + 6 * j], "size": 0.4} for i in range(10) for j in range(10)
        ],
        "solver": {"degree": 2},
    }
    static, vibration = (
        parhdg.solve(parhdg.Case(**slab, **keys), comm).summary()
        for keys in ({"load": {"pressure": 1e4}}, {"vibration": {"modes": int(modes)}})
    )
    memory = comm.allreduce(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss) / 2**20
    if comm.rank == 0:
        one, all_modes = static["seconds"]["solve"], vibration["seconds"]["solve"]
        first, last = (vibration["modes"][i]["frequency"] for i in (0, -1))
        print(
            f"| {static['mesh']['cells']:,} | {static['unknowns']:,} | {one:.1f} | {all_modes:.1f} "
            f"| {all_modes / one:.2f} | {memory:.2f} | {first:.4f} | {last:.4f} |"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
