"""NGSolve's hybridised TDNNS plate on the benchmarks' square and floor.

usage: peer.py square CELLS N ORDER THICKNESS THREADS
       peer.py floor BAYS DIVISIONS ORDER THREADS

Prints one JSON object, like own.py. The element is Pechstein and Schöberl's, condensed and solved
by sparse Cholesky. Everything is divided by E t³.
"""

import json
import math
import resource
import sys
import time
from typing import Any

import floor
import ngsolve as ng
import numpy as np
from netgen import meshing
from ngsolve.meshes import MakeStructured2DMesh

NU = 0.3
BENDING = 1 / (12 * (1 - NU**2))
WARP = 0.05


def warped(x: float, y: float) -> tuple[float, float]:
    moved = WARP * math.sin(math.tau * x) * math.sin(math.tau * y)
    return x + moved, y + moved


def load() -> Any:
    X, Y = ng.x * (ng.x - 1), ng.y * (ng.y - 1)
    a, b = 5 * X + 1, 5 * Y + 1
    return (2400 * BENDING * (X**3 * b + Y**3 * a + X * Y * a * b)).Compile()


def exact_moment() -> Any:
    u = 100 / 3 * (ng.x * (ng.x - 1) * ng.y * (ng.y - 1)) ** 3
    second = [u.Diff(i).Diff(j) for i in (ng.x, ng.y) for j in (ng.x, ng.y)]
    curvature = ng.CF(tuple(second), dims=(2, 2))
    return BENDING * ((1 - NU) * curvature + NU * ng.Trace(curvature) * ng.Id(2))


def solve(
    mesh: Any, order: int, thickness: float, nu: float, pressure: Any, soil: float = 0
) -> tuple[Any, dict[str, Any]]:
    """The fields and the run's figures. The plate is clamped, unless its "pads" are on `soil`."""
    start = time.perf_counter()
    clamped = {} if soil else {"dirichlet": ".*"}
    space = ng.FESpace(
        [
            ng.H1(mesh, order=order, **clamped),
            ng.HCurl(mesh, order=order - 1, **clamped),
            ng.Discontinuous(ng.HDivDiv(mesh, order=order - 1)),
            ng.NormalFacetFESpace(mesh, order=order - 1, **clamped),
        ]
    )
    trial, test = space.TnT()
    n = ng.specialcf.normal(2)
    matrix = ng.BilinearForm(space, symmetric=True, condense=True)
    moments = trial[2], test[2]
    compliance = (1 + nu) * ng.InnerProduct(*moments) - nu * math.prod(map(ng.Trace, moments))
    matrix += -12 * compliance * ng.dx
    for moment, (_, rotation, _, slope) in zip(moments, (test, trial), strict=True):
        matrix += ng.InnerProduct(moment, ng.Grad(rotation)) * ng.dx
        matrix += (moment * n * n) * ((slope - rotation) * n) * ng.dx(element_boundary=True)
    strains = [ng.grad(w) - rotation for w, rotation, _, _ in (trial, test)]
    matrix += 5 / (12 * (1 + nu) * thickness**2) * strains[0] * strains[1] * ng.dx
    if soil:
        matrix += soil * trial[0] * test[0] * ng.dx("pads")
    matrix.Assemble()

    right = (
        ng.LinearForm(pressure * test[0] * ng.dx(bonus_intorder=0 if soil else 4)).Assemble().vec
    )
    coupling = space.FreeDofs(coupling=True)
    fields = ng.GridFunction(space)
    right.data += matrix.harmonic_extension_trans * right
    fields.vec.data = matrix.mat.Inverse(coupling, inverse="sparsecholesky") * right
    fields.vec.data += matrix.harmonic_extension * fields.vec
    fields.vec.data += matrix.inner_solve * right
    return fields.components, {
        "seconds": time.perf_counter() - start,
        "memory": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
        "unknowns": coupling.NumSet(),
    }


def on_square(cells: str, n: str, order: str, thickness: str) -> dict[str, Any]:
    mesh = MakeStructured2DMesh(
        cells == "quad", int(n), int(n), mapping=warped, flip_triangles=True
    )
    with ng.TaskManager():
        fields, figures = solve(mesh, int(order), float(thickness), NU, load())
        error = fields[2] - exact_moment()
        square = ng.Integrate(
            ng.InnerProduct(error, error).Compile(), mesh, order=2 * int(order) + 4
        )
    return figures | {"moment": square**0.5}


def on_floor(bays: str, divisions: str, order: str) -> dict[str, Any]:
    points, cells, on_pad = floor.mesh(int(bays), int(divisions))
    drawn = meshing.Mesh(dim=2)
    drawn.AddPoints(np.pad(points, ((0, 0), (0, 1))))
    for name, chosen in (("slab", cells[~on_pad]), ("pads", cells[on_pad])):
        drawn.AddElements(dim=2, index=drawn.AddRegion(name, dim=2), data=chosen.astype(np.int32))
    mesh, scale = ng.Mesh(drawn), floor.YOUNGS_MODULUS * floor.THICKNESS**3
    loads = floor.PRESSURE / scale, floor.SOIL / scale
    with ng.TaskManager():
        fields, figures = solve(mesh, int(order), floor.THICKNESS, floor.POISSON_RATIO, *loads)
    moments = -scale * fields[2](mesh(*floor.samples(int(bays)).T))
    return figures | {"moments": moments[:, [0, 3, 1]].tolist()}


if __name__ == "__main__":
    plate, *words, threads = sys.argv[1:]
    ng.SetNumThreads(int(threads))
    ng.SetHeapSize(10**8)
    print(json.dumps(on_square(*words) if plate == "square" else on_floor(*words)))
