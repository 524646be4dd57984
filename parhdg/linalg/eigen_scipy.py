"""One search for the largest eigenvalues, by SciPy's ARPACK on rank 0, where there is no SLEPc."""

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs, eigsh

from .. import parallel
from ..arrays import Floats
from .eigen_problem import RESTARTS, Problem, UnconvergedError


def search(problem: Problem, count: int, starts: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """Collective. `count` eigenvalues, largest first, and vectors that span theirs."""
    comm, firsts = problem.comm, parallel.offsets(problem.comm, problem.size)

    def gathered(rows: Floats) -> Floats:
        return np.concatenate([rows[:0], *parallel.exchange(comm, {0: rows}).values()])

    def scattered(whole: Floats | None) -> Floats:
        parts = [] if whole is None else np.split(whole, firsts[1:-1])
        return parallel.exchange(comm, dict(enumerate(parts)))[0]

    def times(whole: Floats | None) -> Floats:
        return gathered(problem.apply(scattered(whole)[:, None])[:, 0])

    def lead(whole: Floats) -> Floats:
        comm.bcast(True)
        return times(whole.ravel())

    start, values, vectors = gathered(starts[:, 0]), None, None
    if comm.rank == 0:
        operator = LinearOperator((firsts[-1],) * 2, lead, dtype=float)
        solve, which = (eigsh, "LA") if problem.symmetric else (eigs, "LR")
        limits = {"ncv": problem.room(count), "maxiter": RESTARTS, "tol": tolerance}
        try:
            values, vectors = _real(*solve(operator, count, which=which, v0=start, **limits))
        except ArpackError:
            values = None
        comm.bcast(False)
    while comm.rank and comm.bcast(None):
        times(None)
    if (values := comm.bcast(values)) is None:
        raise UnconvergedError
    return values, scattered(vectors)


def _real(values: np.ndarray, vectors: np.ndarray) -> tuple[Floats, Floats]:
    """Round-off may turn a double eigenvalue into a complex pair, whose two parts span it."""
    order = np.argsort(-values.real)
    return values.real[order], np.where(values.imag < 0, vectors.imag, vectors.real)[:, order]
