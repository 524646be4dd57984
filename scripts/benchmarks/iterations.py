"""Saddle-point iterations of the default solver, to 1e-10, for a uniform load on the unit square.

usage: scripts/python [-n RANKS] scripts/benchmarks/iterations.py [--cells ...] [--mesh ...] ...

Prints a Markdown table. Each entry is the most over the thicknesses, and the least in brackets.
"""

import argparse
import itertools
from pathlib import Path

import numpy as np

from parhdg.analysis.statics import solve_part
from parhdg.hdg.integrals import Action
from parhdg.hdg.material import Material
from parhdg.linalg import stack
from parhdg.mesh.formats import read_mesh
from parhdg.mesh.generate import KINDS, rectangle, warped
from parhdg.mesh.pieces import Pieces
from parhdg.mesh.polygons import Mesh
from parhdg.model.entries import SolverSettings
from parhdg.problem.kinds import Kind, Supports
from parhdg.problem.part import Problem, distribute

EDGES = {  # on the left, on the right, and elsewhere
    "clamped": (Kind.CLAMPED, Kind.CLAMPED, Kind.CLAMPED),
    "soft": (Kind.SIMPLE_SOFT, Kind.SIMPLE_SOFT, Kind.SIMPLE_SOFT),
    "one-way": (Kind.SIMPLE, Kind.SIMPLE, Kind.FREE),
    "cantilever": (Kind.CLAMPED, Kind.FREE, Kind.FREE),
}


def problem(mesh: Mesh, edges: str, thickness: float) -> Problem:
    left, right, others = EDGES[edges]
    x = mesh.segments(mesh.boundary)[..., 0].mean(axis=1)
    supports = Supports.on_boundary(mesh, others)
    supports.kind[mesh.boundary[x < 1e-9]] = left
    supports.kind[mesh.boundary[x > 1 - 1e-9]] = right
    supports.reaction[:] = np.where(supports.held, 0, -1)
    material = Material.uniform(mesh.cell_count, thickness, thickness**-3, 0.3)
    return Problem(mesh, material, supports, [Pieces(np.arange(mesh.cell_count))])


def count(mesh: Mesh | None, edges: str, degree: int, thickness: float) -> int:
    comm = stack.world()
    part = distribute(comm, problem(mesh, edges, thickness) if mesh else None)
    uniform = Action(0, lambda x, y: np.ones_like(x), constant=True)
    settings = SolverSettings(degree=degree, method="iterative")
    return solve_part(comm, part, [uniform], 1, settings).iterations["saddle"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cells", nargs="*", default=KINDS, choices=KINDS)
    parser.add_argument("--n", nargs="+", default=[8, 32], type=int)
    parser.add_argument("--stretch", default=1, type=int, help="cells this much longer than wide")
    parser.add_argument("--mesh", nargs="+", default=[], type=Path, help="files, in place of cells")
    parser.add_argument("--edges", nargs="+", default=["clamped"], choices=EDGES)
    parser.add_argument("--degree", nargs="+", default=[1, 2, 3, 4], type=int)
    parser.add_argument("--thickness", nargs="+", default=[1, 0.1, 0.01, 1e-3, 1e-10], type=float)
    given = parser.parse_args()
    first = stack.world().rank == 0

    def say(*cells: object) -> None:
        if first:
            print("|", " | ".join(map(str, cells)), "|", flush=True)

    say("mesh", "edges", *(f"k = {degree}" for degree in given.degree))
    say(*["---"] * (2 + len(given.degree)))
    for source in given.mesh or itertools.product(given.cells, given.n):
        if isinstance(source, Path):
            name, mesh = source.name, read_mesh(source) if first else None
        else:
            kind, n = source
            name, divisions = f"{kind}, {n * given.stretch} × {n}", (n * given.stretch, n)
            mesh = (
                warped(rectangle(kind, divisions), 0.05 * (given.stretch == 1)) if first else None
            )
        for edges in given.edges:
            counts = [[count(mesh, edges, k, t) for t in given.thickness] for k in given.degree]
            say(name, edges, *(f"{max(row)} ({min(row)})" for row in counts))


if __name__ == "__main__":
    main()
