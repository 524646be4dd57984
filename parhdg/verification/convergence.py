"""Errors against the manufactured solution, on one mesh at a time."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import parallel
from ..analysis.hand_out import hand_out
from ..analysis.statics import solve_part
from ..arrays import Floats, place
from ..errors import InputError
from ..hdg.integrals import Action
from ..hdg.material import Material
from ..hdg.quadrature import on_simplices, triangulate
from ..linalg import stack
from ..mesh.pieces import Pieces
from ..mesh.polygons import Mesh
from ..model.entries import SolverSettings
from ..parallel import Comm
from ..problem.kinds import Kind, Supports
from ..problem.part import Problem
from ..results.fields import FIELDS, Fields
from . import manufactured

ERRORS = ("rotation", "t_shear", "moment", "deflection")


def measure(
    comm: Comm, mesh: Mesh | None, thickness: float, settings: SolverSettings, splits: int = 0
) -> dict[str, Any]:
    """Collective; rank 0 has the mesh. Unknowns, iterations, seconds and the four `ERRORS`.

    The seconds run from the unpartitioned mesh, with no topology yet, to the recovered solution.
    """
    stack.require(comm)
    with parallel.together(comm):
        if mesh:
            _require_unit_square(mesh)
            mesh = Mesh(mesh.points, mesh.offsets, mesh.vertices)
    start = time.perf_counter()
    part = hand_out(
        comm, clamped_problem(mesh, thickness) if mesh else None, splits, settings.degree
    )
    solved = solve_part(comm, part, [Action(0, manufactured.load)], 1, settings)
    seconds = parallel.largest(comm, time.perf_counter() - start)
    w, rx, ry, mxx, myy, mxy, qx, qy = squared_errors(
        solved.fields, lambda x, y: manufactured.fields(x, y, thickness)
    )
    errors = np.sqrt([rx + ry, thickness**2 * (qx + qy), mxx + myy + 2 * mxy, w]).tolist()
    return {
        "degree": settings.degree,
        "thickness": thickness,
        "unknowns": solved.unknowns,
        "iterations": solved.iterations["saddle"],
        "seconds": seconds,
        **dict(zip(ERRORS, errors, strict=True)),
        "cell_count": part.whole.cells,
        "method": solved.method,
    }


def _require_unit_square(mesh: Mesh) -> None:
    if (
        abs(mesh.bounds - [0, 0, 1, 1]).max() > 1e-6
        or abs(mesh.lengths(mesh.boundary).sum() - 4) > 1e-6
    ):
        raise InputError(
            "The manufactured solution needs a mesh of the whole unit square. This one has area "
            f"{mesh.areas.sum():.7g} between {place(mesh.bounds[:2])} and {place(mesh.bounds[2:])}."
        )


def clamped_problem(mesh: Mesh, thickness: float) -> Problem:
    """With E = 1/t³, loads, moments and shears come out in the paper's scaling."""
    material = Material.uniform(
        mesh.cell_count, thickness, thickness**-3, manufactured.POISSON_RATIO
    )
    supports = Supports.on_boundary(mesh, Kind.CLAMPED)
    return Problem(mesh, material, supports, [Pieces(np.arange(mesh.cell_count))])


def squared_errors(fields: Fields, exact: Callable[[Floats, Floats], list[Floats]]) -> Floats:
    """Collective. The integral of each of `FIELDS`' squared error, in the first load case."""
    sums = np.zeros(len(FIELDS))
    for patch in fields.patches:
        points, weights = on_simplices(triangulate(patch.corners), 2 * patch.basis.degree + 6)
        points = points.reshape(len(points), -1, 2)
        computed = patch.basis.values(points) @ patch.coefficients[..., 0]
        difference = computed - np.stack(exact(points[..., 0], points[..., 1]), axis=2)
        sums += weights.ravel() @ difference.reshape(-1, len(FIELDS)) ** 2
    return parallel.total(fields.comm, sums)
