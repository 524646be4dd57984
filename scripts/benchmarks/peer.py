"""NGSolve's hybridised TDNNS plate on the problem of `parhdg converge --warp 0.05`.

usage: peer.py CELLS N ORDER THICKNESS THREADS

Prints one JSON object. As in parhdg, the seconds run from a mesh in memory to the recovered
solution. The element is Pechstein and Schöberl's, condensed and solved by sparse Cholesky.
"""

import json
import math
import sys
import time
from typing import Any

import ngsolve as ng
from ngsolve.meshes import MakeStructured2DMesh

NU = 0.3
BENDING = 1 / (12 * (1 - NU**2))
SHEAR = 5 / (12 * (1 + NU))  # times 1 / t²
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


def solve(mesh: Any, order: int, thickness: float) -> tuple[Any, int]:
    """The moment, and the number of unknowns after condensation."""
    clamped = {"dirichlet": ".*"}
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
    compliance = (1 + NU) * ng.InnerProduct(*moments) - NU * math.prod(map(ng.Trace, moments))
    matrix += -12 * compliance * ng.dx
    for moment, (_, rotation, _, slope) in zip(moments, (test, trial), strict=True):
        matrix += ng.InnerProduct(moment, ng.Grad(rotation)) * ng.dx
        matrix += (moment * n * n) * ((slope - rotation) * n) * ng.dx(element_boundary=True)
    strains = [ng.grad(w) - rotation for w, rotation, _, _ in (trial, test)]
    matrix += SHEAR / thickness**2 * strains[0] * strains[1] * ng.dx
    matrix.Assemble()

    right = ng.LinearForm(load() * test[0] * ng.dx(bonus_intorder=4)).Assemble().vec
    coupling = space.FreeDofs(coupling=True)
    fields = ng.GridFunction(space)
    right.data += matrix.harmonic_extension_trans * right
    fields.vec.data = matrix.mat.Inverse(coupling, inverse="sparsecholesky") * right
    fields.vec.data += matrix.harmonic_extension * fields.vec
    fields.vec.data += matrix.inner_solve * right
    return fields.components[2], coupling.NumSet()


def main(cells: str, n: int, order: int, thickness: float, threads: int) -> None:
    ng.SetNumThreads(threads)
    ng.SetHeapSize(10**8)
    mesh = MakeStructured2DMesh(cells == "quad", n, n, mapping=warped, flip_triangles=True)
    with ng.TaskManager():
        start = time.perf_counter()
        moment, unknowns = solve(mesh, order, thickness)
        seconds = time.perf_counter() - start
        error = moment - exact_moment()
        square = ng.Integrate(ng.InnerProduct(error, error).Compile(), mesh, order=2 * order + 4)
    print(json.dumps({"seconds": seconds, "unknowns": unknowns, "moment": square**0.5}))


if __name__ == "__main__":
    words = sys.argv[1:]
    main(words[0], int(words[1]), int(words[2]), float(words[3]), int(words[4]))
