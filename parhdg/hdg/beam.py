"""A Timoshenko beam on an edge, with its moment M and torque T as unknowns.

M is in P_{k+1} and T in P_{ℓ+1}, as Legendre series along the edge. With the deflection v, the
bending rotation ψ and the twist φ at the ends, each is tested against its own kind:

    [M′ v − M ψ] − ∫ M″ ŵ = ∫ M M / EI + M′ M′ / GA        [T φ] − ∫ T′ θ̂·n = ∫ T T / GJ

That is the beam of least energy whose moments of v and φ are ŵ and θ̂·n, but for some `slack`.
"""

from functools import cache

import numpy as np
from numpy.polynomial.legendre import legder

from ..arrays import Floats
from .quadrature import legendre

_SLACK = 0.03  # errors hardly change between 0.003 and 0.3


@cache
def derivative(count: int) -> Floats:
    """(count, count) d/ds on [0, 1], from Legendre coefficients to Legendre coefficients."""
    norms = np.sqrt(2 * np.arange(count) + 1)
    return 2 * np.vstack([legder(np.diag(norms)), np.zeros(count)]) / norms[:, None]


def _ends(count: int) -> Floats:
    """(count, tail|head) the terms of [u]."""
    return legendre(np.array([0.0, 1.0]), count).T * [-1, 1]


def slack(length: Floats, k: int, D: Floats | float) -> Floats:
    """(e, k) the compliance with which each mode of ŵ is tied to a beam or a spring.

    A thin plate can hardly move the highest mode by itself, so a stiff tie on it would lock: at
    degree 2 on squares, there is no convergence. The slack is of higher order than the error.
    """
    return np.outer(_SLACK * length**3 / D, np.arange(k) == k - 1)


def bending(length: Floats, k: int, EI: Floats, GA: Floats, D: Floats) -> tuple[Floats, ...]:
    """M's operators (e, k + 2, ...) on ŵ, on v and on ψ at the two ends, and its flexibility."""
    d, ends, L = derivative(k + 2), _ends(k + 2), length[:, None, None]
    flexibility = L / EI[:, None, None] * np.eye(k + 2) + d.T @ d / (L * GA[:, None, None])
    on_trace = -(d @ d)[:k].T / L
    flexibility += on_trace * (slack(length, k, D)[:, None] / L) @ on_trace.swapaxes(1, 2)
    return on_trace, d.T @ ends / L, -ends * np.ones_like(L), flexibility


def torsion(length: Floats, modes: int, GJ: Floats) -> tuple[Floats, ...]:
    """T's operators (e, modes + 1, ...) on θ̂·n and on φ at the two ends, and its flexibility."""
    ones = np.ones((len(length), 1, 1))
    flexibility = (length / GJ)[:, None, None] * np.eye(modes + 1)
    return -derivative(modes + 1)[:modes].T * ones, _ends(modes + 1) * ones, flexibility
