"""The paper's solution on the clamped unit square, with E = 1, ν = 0.3 and κ = 5/6.

Fields are in the paper's scaling: loads, moments and shears are divided by t³.
"""

from numpy.polynomial import Polynomial

from ..arrays import Floats

POISSON_RATIO = 0.3
_D = 1 / (12 * (1 - POISSON_RATIO**2))
_S = 5 / 12 / (1 + POISSON_RATIO)
_BUBBLE = [(Polynomial([-0.25, 0, 1]) ** 3).deriv(order) for order in range(4)]  # of x − 1/2


def load(x: Floats, y: Floats) -> Floats:
    X, Y = x * (x - 1), y * (y - 1)
    a, b = 5 * X + 1, 5 * Y + 1
    return 2400 * _D * (X * X * X * b + Y * Y * Y * a + X * Y * a * b)


def fields(x: Floats, y: Floats, thickness: float) -> list[Floats]:
    """w, θx, θy, Mxx, Myy, Mxy, Qx and Qy: θ = ∇u and w = u − D t²/S Δu, for a bubble u."""
    of_x, of_y = ([factor(z - 0.5) for factor in _BUBBLE] for z in (x, y))

    def u(i: int, j: int) -> Floats:
        return 100 / 3 * of_x[i] * of_y[j]

    xx, yy = u(2, 0), u(0, 2)
    return [
        u(0, 0) - _D / _S * thickness**2 * (xx + yy),
        u(1, 0),
        u(0, 1),
        -_D * (xx + POISSON_RATIO * yy),
        -_D * (yy + POISSON_RATIO * xx),
        -_D * (1 - POISSON_RATIO) * u(1, 1),
        -_D * (u(3, 0) + u(1, 2)),
        -_D * (u(2, 1) + u(0, 3)),
    ]
