"""A manufactured clamped plate whose rotation is no gradient, so that f ≠ 0 and p ≠ 0."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from plates import plate, rate, shear_stiffness, solve, square

from parhdg.verification.convergence import squared_errors

NU = 0.3
BUBBLE = Polynomial([0, 1, -1])


def product(of_x, of_y):
    return lambda x, y, i=0, j=0: of_x.deriv(i)(x) * of_y.deriv(j)(y)


U = product(100 * BUBBLE**2, BUBBLE**2 * Polynomial([1, 1]))
GX, GY = product(30 * BUBBLE, BUBBLE * Polynomial([-1, 3])), product(BUBBLE**2, 70 * BUBBLE)


def exact(x, y, S):
    """w = U, Q = G and θ = ∇U − G / S, with the loads q = −div Q and f = div M − Q."""

    def rx(i, j):
        return U(x, y, i + 1, j) - GX(x, y, i, j) / S

    def ry(i, j):
        return U(x, y, i, j + 1) - GY(x, y, i, j) / S

    def moments(i=0, j=0):
        xx, yy = rx(i + 1, j), ry(i, j + 1)
        return -xx - NU * yy, -yy - NU * xx, -(1 - NU) / 2 * (rx(i, j + 1) + ry(i + 1, j))

    fields = [U(x, y), rx(0, 0), ry(0, 0), *moments(), GX(x, y), GY(x, y)]
    fx = moments(1, 0)[0] + moments(0, 1)[2] - GX(x, y)
    fy = moments(1, 0)[2] + moments(0, 1)[1] - GY(x, y)
    return fields, -GX(x, y, 1, 0) - GY(x, y, 0, 1), fx, fy


@pytest.mark.parametrize("thickness", [0.5, 1e-6])
@pytest.mark.parametrize(("cells", "degree"), [("tri", 1), ("hex", 2), ("voronoi", 3)])
def test_rates_with_a_distributed_moment(cells, degree, thickness):
    S = shear_stiffness(thickness)
    load = [
        {"pressure": lambda x, y: exact(x, y, S)[1]},
        {"moment": [lambda x, y: exact(x, y, S)[2], lambda x, y: exact(x, y, S)[3]]},
    ]
    errors = []
    for n in (12, 24):
        clamped = [{"kind": "clamped", "on": "boundary"}]
        results = solve(
            square(n, cells), plate(thickness), clamped, load, degree=degree, trace_degree=degree
        )
        squares = squared_errors(results._solution.solved.fields, lambda x, y: exact(x, y, S)[0])
        errors.append(np.sqrt(np.add.reduceat(squares, [0, 1, 3, 6])))
    deflection, rotation, moment, shear = (rate([2, 1], column) for column in np.transpose(errors))
    assert min(deflection, rotation) > degree + 0.7
    assert moment > degree - 0.2
    if thickness > 0.1:  # the theory bounds only t times the shear's error
        assert shear > degree - 0.3
