"""The lowest positive eigenvalues of K u = λ Rᵀ J R u, from solves with K alone.

In the coordinates x = R u that is R K⁻¹ Rᵀ J x = x / λ. No condensed matrix depends on λ, so one
set-up serves all modes. The operator is symmetric unless J has both signs.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from ... import parallel, progress
from ...arrays import Floats
from ...errors import InputError, SolverError
from ...hdg.vector import Vector
from ...linalg import eigen
from ...linalg.eigen_problem import Problem
from .. import memory
from ..operator import Operator
from .squares import Squares

_RESIDUAL = 1e-4  # relative; an eigenvalue's error is about its square


@dataclass
class Pairs:
    """Lowest first. There may be more than were asked for, or fewer if there are no more."""

    values: Floats  # λ
    unknowns: Vector  # scaled to u·Rᵀ J R u = 1
    coordinates: Floats  # R u


def _problem(operator: Operator, form: Squares, signs: Floats, guess: float) -> Problem:
    """`signs` (size, 1) stand for J. Coordinates with a 0 are left out."""
    scale = guess * abs(signs)

    def apply(coordinates: Floats) -> Floats:
        with progress.silenced():
            return scale * form.of(operator.solve(form.loads(signs * coordinates)))

    symmetric = not parallel.total(operator.comm, int((signs < 0).sum()))
    return Problem(operator.comm, apply, form.size, symmetric)


def roughly_lowest(operator: Operator, form: Squares, guess: float) -> float:
    """Collective. λ to three digits, without the negative squares. Those could only raise it."""
    signs = form.signs[:, None].clip(0)
    return guess / eigen.roughly_largest(_problem(operator, form, signs, guess))


def lowest(operator: Operator, form: Squares, count: int, guess: float) -> Pairs:
    """Collective. `guess` is the order of magnitude of λ."""
    comm, signs = operator.comm, form.signs[:, None]
    _refuse_unless_fits(operator, form, count)
    basis = eigen.largest(_problem(operator, form, signs, guess), count)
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


def _refuse_unless_fits(operator: Operator, form: Squares, count: int) -> None:
    """The search keeps about six sets of coordinates for each mode, and the end four solutions."""
    unknowns = sum(
        b.cells.count * (3 * b.cells.scalars + b.cells.rotations) for b in operator.batches
    )
    need = 8 * parallel.total(operator.comm, max(6 * (count + 8) * form.size, 4 * count * unknowns))
    if need > (have := memory.available(operator.comm)):
        raise InputError(
            f"{count} modes on this mesh need {need / 2**30:,.1f} GB of memory, and there are "
            f"{have / 2**30:,.1f} GB. Ask for fewer modes, or use fewer cells or more nodes."
        )


def _pairs(stiffness: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The quotients keep the digits of the low values, which `eigh` loses beside the high."""
    try:
        turn = eigh((stiffness + stiffness.T) / 2, second)[1]
    except np.linalg.LinAlgError:
        raise SolverError("The modes are not independent. Ask for fewer of them.") from None
    values = (turn * (stiffness @ turn)).sum(axis=0) / (turn * (second @ turn)).sum(axis=0)
    return np.sort(values), turn[:, np.argsort(values)]
