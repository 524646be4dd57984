"""The leading exponents of a plate's fields in a wedge: each goes like r^(exponent − 1).

The rotation behaves as the displacement of plane elasticity, and the deflection as a solution of
Laplace's equation. An exponent of 1 stands for any that leaves the field bounded.
"""

from functools import lru_cache

import numpy as np

from ..arrays import Floats, Ints
from .network import Network

HELD = ("clamped", "simple", "simple-soft")
_BOUNDED = 0.98  # r^-0.02 grows by a third over six decades
_ROUND_OFF = 1e-6
_STARTS = (np.linspace(0.05, 1.25, 13)[:, None] + [0.02j, 0.4j]).ravel()


def wedges_of(rim: Network) -> tuple[Ints, Ints, Floats]:
    """The two rays of each wedge of the plate, counter-clockwise, and its angle."""
    chords, turn = rim.segments.end - rim.segments.start, rim.segments.turn
    arrives = np.concatenate([np.zeros(len(rim), bool), rim.boundary])  # the void is to its left
    bearing = np.angle(np.concatenate([chords, -chords]) * np.exp(-1e-9j * arrives))
    first = np.lexsort((bearing, rim.origins))
    starts = np.flatnonzero(np.diff(rim.origins[first], prepend=-1))
    second = np.roll(first, -1)
    second[np.append(starts[1:], len(first)) - 1] = first[starts]
    first, second = first[~arrives[first]], second[~arrives[first]]
    to_tangent = np.concatenate([-turn, turn]) / 2
    angle = 2 * np.pi - (bearing[first] - bearing[second]) % (2 * np.pi)
    return first, second, angle + to_tangent[second] - to_tangent[first]


def shear_exponent(angle: float, first: str, second: str) -> float:
    """Between edges with these kinds of support."""
    return _least(np.array([np.pi / angle / (1 + ((first in HELD) != (second in HELD)))]))


@lru_cache(maxsize=4096)
def moment_exponent(angle: float, first: str, second: str, poisson_ratio: float) -> float:
    """Between edges with these kinds of support. A soft edge is free to the rotation."""
    pair = {"free" if kind == "simple-soft" else kind for kind in (first, second)}
    kappa = (3 - poisson_ratio) / (1 + poisson_ratio)
    if pair <= {"simple", "symmetry"}:
        waves = np.arange(1, 5) - (len(pair) - 1) / 2
        return _least(abs(waves * np.pi / angle - 1))
    if pair == {"clamped", "free"}:
        # κ sin²(λα) + λ² sin²α = (1 + κ)² / 4
        return _least(_mixed_roots(angle, kappa))
    # Like edges have a symmetric and an antisymmetric mode. Those of a wedge twice as wide have a
    # symmetry edge and a hard edge in the middle.
    factor, sign = (kappa, -1) if "clamped" in pair else (1.0, 1)
    signs = [sign] if "symmetry" in pair else [-sign] if "simple" in pair else [sign, -sign]
    return _least(np.concatenate([_roots(angle * len(pair), factor, each) for each in signs]))


def _roots(angle: float, factor: float, sign: int) -> np.ndarray:
    """The roots λ of factor sin(λα) + sign λ sin α, by Newton's method."""
    root, slope = _STARTS, sign * np.sin(angle)
    with np.errstate(all="ignore"):
        for _ in range(40):
            value = factor * np.sin(root * angle) + slope * root
            root = root - value / (factor * angle * np.cos(root * angle) + slope)
    return root[abs(value) < 1e-10].real


def _mixed_roots(angle: float, kappa: float) -> np.ndarray:
    root, square = _STARTS, np.sin(angle) ** 2
    with np.errstate(all="ignore"):
        for _ in range(40):
            value = kappa * np.sin(root * angle) ** 2 + root**2 * square - (1 + kappa) ** 2 / 4
            root = root - value / (kappa * angle * np.sin(2 * root * angle) + 2 * root * square)
    return root[abs(value) < 1e-10].real


def _least(roots: np.ndarray) -> float:
    """The least root that is no rigid motion, or 1."""
    least = float(roots[roots > _ROUND_OFF].min(initial=1))
    return least if least < _BOUNDED else 1.0
