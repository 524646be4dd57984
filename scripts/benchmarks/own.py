"""One run of parhdg on the benchmarks' square or floor.

usage: scripts/python [-n RANKS] scripts/benchmarks/own.py square CELLS N DEGREE THICKNESS METHOD
       scripts/python [-n RANKS] scripts/benchmarks/own.py floor BAYS DIVISIONS DEGREE METHOD

Prints one JSON object. The seconds run from a mesh in memory to the moments and reactions, and the
memory is the sum of the ranks' peaks, in GB.
"""

import json
import resource
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import parhdg  # isort: skip  (before NumPy, for one BLAS thread)

import floor
import meshio
import numpy as np

from parhdg.analysis.one_pass import operator_for, statics_on
from parhdg.linalg import stack
from parhdg.mesh.generate import rectangle, warped
from parhdg.messages import Messages
from parhdg.model.entries import SolverSettings
from parhdg.problem.bind import bind
from parhdg.problem.part import distribute
from parhdg.problem.prepare import prepare
from parhdg.verification.convergence import measure


def on_square(cells: str, n: str, degree: str, thickness: str, method: str) -> dict[str, Any]:
    comm = stack.world()
    mesh = warped(rectangle(cells, (int(n), int(n))), 0.05) if comm.rank == 0 else None
    return measure(comm, mesh, float(thickness), SolverSettings(degree=int(degree), method=method))


def floor_case(folder: str, bays: int, divisions: int, degree: int, method: str) -> parhdg.Case:
    points, cells, on_pad = floor.mesh(bays, divisions)
    tags = {"gmsh:physical": [1 + on_pad], "gmsh:geometrical": [1 + on_pad]}
    mesh = meshio.Mesh(np.pad(points, ((0, 0), (0, 1))), {"triangle": cells}, cell_data=tags)
    mesh.write(Path(folder, "floor.msh"), "gmsh22", binary=False)
    return parhdg.Case(
        mesh={"file": Path(folder, "floor.msh")},
        plate={
            "thickness": floor.THICKNESS,
            "youngs_modulus": floor.YOUNGS_MODULUS,
            "poisson_ratio": floor.POISSON_RATIO,
        },
        soil={"modulus": floor.SOIL, "on": 2},
        load={"pressure": floor.PRESSURE},
        solver={"degree": degree, "method": method},
    )


def on_floor(bays: str, divisions: str, degree: str, method: str) -> dict[str, Any]:
    comm = stack.world()
    with tempfile.TemporaryDirectory() as folder:
        case = floor_case(folder, int(bays), int(divisions), int(degree), method)
        messages = Messages(case.source)
        prepared = prepare(case, messages) if comm.rank == 0 else None
    comm.Barrier()
    start = time.perf_counter()
    part = distribute(comm, bind(*prepared, messages)[0] if prepared else None)
    with operator_for(comm, case, part) as operator:
        solution = statics_on(operator, case)
    seconds = max(comm.allgather(time.perf_counter() - start))
    solved, values = solution.solved, solution.results["default"].at(floor.samples(int(bays)))
    return {
        "seconds": seconds,
        "unknowns": solved.unknowns,
        "method": solved.method,
        "iterations": solved.iterations["saddle"],
        "moments": np.column_stack([values.mxx, values.myy, values.mxy]).tolist(),
    }


def main(plate: str, *words: str) -> None:
    stack.require(stack.world())
    figures = on_square(*words) if plate == "square" else on_floor(*words)
    memory = stack.world().allreduce(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss) / 2**20
    if stack.world().rank == 0:
        print(json.dumps(figures | {"memory": memory}))


if __name__ == "__main__":
    main(*sys.argv[1:])
