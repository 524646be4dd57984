"""The largest eigenvalues of an operator with a real spectrum, each as often as it occurs.

A Krylov space holds one vector of a multiple eigenvalue, so one search may skip the others. What
has been found is therefore projected out, and the search starts again from a new random vector,
until the largest that is left lies below those that are wanted.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import parallel
from ..arrays import Floats
from ..errors import SolverError
from ..parallel import Comm
from . import stack

TOLERANCE = 1e-7  # of a residual, relative to its eigenvalue, whose error is about its square
SAME = 1e-7  # eigenvalues this close, relatively, count as one
NOTHING = 1e-11  # of the largest eigenvalue: round-off
_ROUGH = 1e-4  # the tolerance for one that need only prove to be unwanted
_SPARE = 12  # so many more than the wanted are found, if they equal the last
_DENSE = 120  # up to this size, the operator is applied to the identity
NO_SLEPC = (
    "SLEPc is not installed: finding the modes with SciPy's ARPACK, whose vectors are all on one "
    "process. Install slepc4py (on Debian, python3-slepc4py-real) to spread them."
)


@dataclass
class Problem:
    """`apply` is collective, and maps this rank's rows (size, columns) to the like."""

    comm: Comm
    apply: Callable[[Floats], Floats]
    size: int
    symmetric: bool


def largest(problem: Problem, count: int) -> Floats:
    """Collective. (size, columns) orthonormal, which span the `count` largest and their equals.

    Only positive eigenvalues count, so there may be fewer columns.
    """
    comm = problem.comm
    if parallel.total(comm, problem.size) <= max(_DENSE, 4 * (count + _SPARE)):
        return _dense(problem, count)
    if stack.slepc():
        from .eigen_slepc import search
    else:
        from .eigen_scipy import search
    random = np.random.default_rng(comm.rank)
    values, basis = np.zeros(0), np.zeros((problem.size, 0))

    def outside(vectors: Floats) -> Floats:
        return vectors - basis @ parallel.total(comm, basis.T @ vectors)

    rest = Problem(
        comm, lambda x: outside(problem.apply(outside(x))), problem.size, problem.symmetric
    )
    found, vectors = search(problem, count, random.standard_normal(problem.size), TOLERANCE)
    scale = abs(found).max()
    while (new := found > NOTHING * scale).any():
        values = np.sort(np.concatenate([values, found[new]]))[::-1]
        basis = np.hstack([basis, _orthonormal(comm, outside(vectors[:, new]))])
        least = max(values[count - 1] if len(values) >= count else 0.0, NOTHING * scale)
        found, vectors = search(rest, 1, outside(random.standard_normal(problem.size)), _ROUGH)
        if found[0] * (1 + _ROUGH) < least:
            break
        found, vectors = search(rest, 1, vectors[:, 0], TOLERANCE)
        equals = len(values) >= count + _SPARE and values[count + _SPARE - 1] > least * (1 - SAME)
        if found[0] < least * (1 + SAME if equals else 1 - SAME):
            break
    return basis


def _orthonormal(comm: Comm, vectors: Floats) -> Floats:
    for _ in range(2):
        values, turn = np.linalg.eigh(parallel.total(comm, vectors.T @ vectors))
        if not values[0] > 1e-14 * values[-1]:
            raise SolverError("The eigensolver gave one mode twice.")
        vectors = vectors @ (turn / np.sqrt(values))
    return vectors


def _dense(problem: Problem, count: int) -> Floats:
    from scipy.linalg import schur

    comm, starts = problem.comm, parallel.offsets(problem.comm, problem.size)
    own = slice(starts[comm.rank], starts[comm.rank + 1])
    if not starts[-1]:
        return np.zeros((0, 0))
    matrix = np.concatenate(comm.allgather(problem.apply(np.eye(starts[-1])[own])))
    values = np.sort(np.linalg.eigvals(matrix).real)[::-1]
    least = max(values[:count][-1] * (1 - 100 * SAME), NOTHING * abs(values).max())
    _, vectors, kept = schur(matrix, sort=lambda real, imaginary: real > least)
    return comm.bcast(vectors[:, :kept])[own]
