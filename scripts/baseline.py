"""A stand-in for the older HDG method with which the paper contrasts its iteration counts.

usage: scripts/python scripts/baseline.py [--n N...] [--degree K] [--thickness T]

The paper does not state that method. This one keeps the shear γ ∈ P_{k−1}² as a cell unknown and
does not split it. In the paper's scaling, where E t³ = 1 and S = λ/t²:

    A(θ, φ) + (γ, G s − φ) + 1/h ⟨Πw − ŵ, Πs − ŝ⟩ = (g, s)
    (G w − θ, η) − (γ, η)/S = 0

It condenses to a definite system in θ̂ and ŵ, which is solved on one process by Jacobi CG.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass

import parhdg  # noqa: F401  # isort: skip  (before NumPy, for one BLAS thread)

import numpy as np
from scipy import sparse

from parhdg.arrays import Floats, Ints
from parhdg.hdg import forms
from parhdg.hdg.cells import Cells
from parhdg.hdg.dense import inner
from parhdg.hdg.material import Material
from parhdg.hdg.quadrature import on_simplices
from parhdg.mesh.generate import rectangle
from parhdg.verification import manufactured

TOLERANCE = 1e-10
WORK = 4e10  # matrix entries that one solve may multiply, over all of its iterations
_BATCH = 512
Recovery = Callable[[Floats], Floats]  # from a cell's traces to its own unknowns


@dataclass(frozen=True)
class Outcome:
    iterations: int
    converged: bool
    rotation: float  # L² errors
    deflection: float

    def __str__(self) -> str:
        return str(self.iterations) if self.converged else f"> {self.iterations}"


def solve(n: int, degree: int, thickness: float, work: float = WORK) -> Outcome:
    """The manufactured problem on n × n squares, each cut into two triangles."""
    mesh, trace_degree = rectangle("tri", (n, n)), max(1, degree - 1)
    sides = np.arange(len(mesh.vertices))
    forward = mesh.twin < sides
    inside = forward & (mesh.twin >= 0)
    edge = np.where(inside, np.cumsum(inside) - 1, -1)[np.where(forward, sides, mesh.twin)]
    of_rotation = 2 * (trace_degree + 1)
    block = of_rotation + degree
    size = block * int(inside.sum())

    matrix, right = sparse.csr_matrix((size + 1, size + 1)), np.zeros(size + 1)
    batches: list[tuple[Cells, Ints, Recovery]] = []
    for chosen in np.array_split(sides.reshape(-1, 3), -(-mesh.cell_count // _BATCH)):
        direction = np.where(forward[chosen], 1.0, -1.0)
        cells = Cells(mesh.points[mesh.vertices[chosen]], direction, degree, trace_degree)
        local, load, recovery = _condensed(cells, thickness)
        numbers = block * edge[chosen][..., None] + np.arange(block)
        numbers[edge[chosen] < 0] = size  # the clamped traces share a last row, which is dropped
        rows = np.hstack([p.reshape(cells.count, -1) for p in np.split(numbers, [of_rotation], 2)])
        i, j = np.broadcast_arrays(rows[:, :, None], rows[:, None])
        matrix += sparse.csr_matrix((local.ravel(), (i.ravel(), j.ravel())), matrix.shape)
        np.add.at(right, rows, load[..., 0])
        batches.append((cells, rows, recovery))

    matrix = matrix[:size, :size]
    traces, count, converged = jacobi_cg(matrix, right[:size], int(work / matrix.nnz))
    traces = np.append(traces, 0)
    squares = [
        _squared_errors(cells, recover(traces[rows, None]), thickness)
        for cells, rows, recover in batches
    ]
    w, rx, ry = np.sum(squares, axis=0)
    return Outcome(count, converged, float(np.sqrt(rx + ry)), float(np.sqrt(w)))


def _condensed(cells: Cells, thickness: float) -> tuple[Floats, Floats, Recovery]:
    """The matrix and the load on θ̂ and ŵ. The cell's own unknowns are w, θ and γ, in that order."""
    material = Material.uniform(cells.count, thickness, thickness**-3, manufactured.POISSON_RATIO)
    n, G, S = cells.n, forms.gradient(cells), material.S[:, None, None]
    counts = np.cumsum([n, 2 * n, 2 * cells.low, cells.rotations - 2 * n, cells.scalars - n])
    w, theta, gamma, theta_hat, w_hat = np.split(np.arange(counts[-1]), counts[:-1])
    deflection, rotation = np.append(w, w_hat), np.append(theta, theta_hat)
    identity = np.tile(np.eye(len(gamma)), (cells.count, 1, 1))

    form = np.zeros((cells.count, counts[-1], counts[-1]))
    for rows, columns, values in (
        (rotation, rotation, forms.A(cells, material)),
        (deflection, deflection, forms.a(cells, material) / S - inner(G, G)),
        (gamma, deflection, G),
        (theta, gamma, -forms.widened(cells, identity)),
        (gamma, gamma, -identity / S),
    ):
        form[:, rows[:, None], columns] = values
        form[:, columns, rows[:, None]] = values

    points, weights = on_simplices(cells.corners, cells.k + 8)  # exact for this load
    pressure = weights * manufactured.load(points[..., 0], points[..., 1])
    load = np.zeros((cells.count, counts[2], 1))
    load[:, w] = cells.basis.moments(points, pressure[..., None])
    own = counts[2]
    solved = np.linalg.solve(form[:, :own, :own], np.dstack([load, form[:, :own, own:]]))
    particular, extension = np.split(solved, [1], axis=2)
    matrix = form[:, own:, own:] - form[:, own:, :own] @ extension
    matrix = (matrix + matrix.swapaxes(1, 2)) / 2
    return matrix, -inner(extension, load), lambda traces: particular - extension @ traces


def jacobi_cg(matrix: sparse.csr_matrix, right: Floats, limit: int) -> tuple[Floats, int, bool]:
    """The solution, the iterations, and whether the residual fell by `TOLERANCE` within `limit`."""
    inverse, goal = 1 / matrix.diagonal(), TOLERANCE * np.linalg.norm(right)
    x, residual, direction = np.zeros_like(right), right.copy(), inverse * right
    product = residual @ direction
    for count in range(1, limit + 1):
        image = matrix @ direction
        step = product / (direction @ image)
        x += step * direction
        residual -= step * image
        if np.linalg.norm(residual) <= goal:
            return x, count, True
        smoothed = inverse * residual
        previous, product = product, residual @ smoothed
        direction = smoothed + product / previous * direction
    return x, limit, False


def _squared_errors(cells: Cells, own: Floats, thickness: float) -> Floats:
    """Of w, θx and θy."""
    points, weights = on_simplices(cells.corners, 2 * cells.k + 6)
    coefficients = own[:, : 3 * cells.n].reshape(cells.count, 3, cells.n).swapaxes(1, 2)
    exact = np.stack(manufactured.fields(points[..., 0], points[..., 1], thickness)[:3], axis=2)
    return np.einsum("cq,cqf->f", weights, (cells.basis.values(points) @ coefficients - exact) ** 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--n", type=int, nargs="+", default=[4, 8, 16])
    parser.add_argument("--degree", type=int, choices=range(1, 7), default=1)
    parser.add_argument("--thickness", type=float, default=1e-10)
    options = parser.parse_args()
    if min(options.n) < 1 or not options.thickness > 0:
        parser.error("--n and --thickness must be above 0")
    print(f"Stand-in baseline, k = {options.degree}, t = {options.thickness:g}\n")
    print("| n | iterations | rotation | deflection |\n| --- | --- | --- | --- |")
    for n in options.n:
        found = solve(n, options.degree, options.thickness)
        print(f"| {n} | {found} | {found.rotation:.3e} | {found.deflection:.3e} |", flush=True)


if __name__ == "__main__":
    main()
