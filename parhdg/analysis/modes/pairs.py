"""The lowest positive eigenvalues of K u = λ Rᵀ J R u, from solves with K alone.

In the coordinates x = R u that is R K⁻¹ Rᵀ J x = x / λ. No condensed matrix depends on λ, so one
set-up serves all modes. The operator is symmetric unless J has both signs.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from ... import parallel, progress
from ...arrays import Floats
from ...errors import SolverError
from ...hdg.vector import Vector
from ...linalg import eigen
from ...linalg.eigen_problem import Problem
from ..operator import Operator
from .squares import Squares

_RESIDUAL = 1e-4  # relative; an eigenvalue's error is about its square


@dataclass
class Pairs:
    """Lowest first. There may be more than were asked for, or fewer if there are no more."""

    values: Floats  # λ
    unknowns: Vector  # scaled to u·Rᵀ J R u = 1
    coordinates: Floats  # R u


def _problem(operator: Operator, form: Squares, guess: float) -> Problem:
    signs = form.signs[:, None]

    def apply(coordinates: Floats) -> Floats:
        with progress.silenced():
            return guess * form.of(operator.solve(form.loads(signs * coordinates)))

    symmetric = not parallel.total(operator.comm, int((signs < 0).sum()))
    return Problem(operator.comm, apply, form.size, symmetric)


def roughly_lowest(operator: Operator, form: Squares, guess: float) -> float:
    """Collective. λ to three digits."""
    return guess / eigen.roughly_largest(_problem(operator, form, guess))


def lowest(operator: Operator, form: Squares, count: int, guess: float) -> Pairs:
    """Collective. `guess` is the order of magnitude of λ."""
    comm, signs = operator.comm, form.signs[:, None]
    basis = eigen.largest(_problem(operator, form, guess), count)
    if not basis.shape[1]:
        return Pairs(np.zeros(0), operator.vector(0), basis)
    with progress.silenced():
        unknowns = operator.solve(form.loads(signs * basis))
    # Rayleigh and Ritz, on these solutions: their loads give K's inner product.
    images = form.of(unknowns)
    stiffness, second = parallel.total(
        comm, np.stack([basis.T @ (signs * images), images.T @ (signs * images)])
    )
    values, turn = comm.bcast(_pairs(stiffness, second))
    coordinates = images @ turn
    squares = np.stack([(coordinates - basis @ (turn / values)) ** 2, coordinates**2]).sum(axis=1)
    residuals = np.sqrt(np.divide(*parallel.total(comm, squares)))[:count]
    if not (residuals < _RESIDUAL).all():
        worst = np.argmin(residuals < _RESIDUAL)
        raise SolverError(
            f"Mode {worst + 1} has not converged: its residual is {residuals[worst]:.1e}. Ask for "
            'fewer modes, or set method = "direct".'
        )
    return Pairs(values, unknowns @ turn, coordinates)


def _pairs(stiffness: Floats, second: Floats) -> tuple[Floats, Floats]:
    try:
        return eigh((stiffness + stiffness.T) / 2, second)
    except np.linalg.LinAlgError:
        raise SolverError("The modes are not independent. Ask for fewer of them.") from None
