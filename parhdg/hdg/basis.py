"""Orthonormal polynomial bases on polygons, ordered by degree."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from .. import kernel
from ..arrays import Floats, Ints, cross
from .dense import inner, inverse_factor, transposed
from .quadrature import gauss


def dimension(degree: int) -> int:
    """The dimension of P_degree in the plane."""
    return (degree + 1) * (degree + 2) // 2


@cache
def degrees(degree: int) -> Ints:
    """The degree of each basis function."""
    return np.repeat(np.arange(degree + 1), np.arange(1, degree + 2))


@dataclass(frozen=True)
class Basis:
    """For each cell, monomials in coordinates that make it round, and their orthonormal sums."""

    degree: int
    centre: Floats  # (cells, 2)
    rounding: Floats  # (cells, 2, 2)
    coefficients: Floats  # (cells, monomial, function)

    def __getitem__(self, rows: Ints | slice) -> "Basis":
        return Basis(self.degree, self.centre[rows], self.rounding[rows], self.coefficients[rows])

    def monomials(self, points: Floats) -> Floats:
        """(cells, q, n) at points (cells, q, 2)."""
        return _monomials((points - self.centre[:, None]) @ self.rounding, self.degree)

    def values(self, points: Floats) -> Floats:
        """(cells, q, n) the basis functions at points (cells, q, 2)."""
        return self.monomials(points) @ self.coefficients

    def moments(self, points: Floats, weighted: Floats) -> Floats:
        """(cells, n, columns) the sum of `weighted` (cells, q, columns) times each function."""
        return inner(self.coefficients, inner(self.monomials(points), weighted))


def _monomials(points: Floats, degree: int) -> Floats:
    if kernel.library:
        found = np.empty((*points.shape[:-1], dimension(degree)))
        kernel.call("monomials", (points.size // 2, degree), [np.asarray(points, float)], [found])
        return found
    x, y = np.ascontiguousarray(np.moveaxis(points, -1, 0))
    values = np.empty((dimension(degree), *x.shape))
    values[0] = 1
    for d in range(1, degree + 1):
        below, start = dimension(d - 2), dimension(d - 1)
        np.multiply(values[below:start], x, out=values[start : start + d])
        np.multiply(values[start - 1], y, out=values[start + d])
    return np.ascontiguousarray(values.transpose(1, 2, 0))


@cache
def _gauss_points(sides: int, count: int) -> Floats:
    """(sides × count, sides) the Gauss points of a polygon's sides, from its corners."""
    s, tails = gauss(count)[0][:, None], np.eye(sides)
    return np.kron(tails, 1 - s) + np.kron(np.roll(tails, 1, axis=1), s)


def orthonormal_basis(corners: Floats, degree: int) -> tuple[Basis, Floats]:
    """The basis on polygons (cells, m, 2), and its values (cells, m, k + 1, n) on their sides.

    Those are at the k + 1 Gauss points of each side, which also give the mass matrix: about the
    centre, a monomial f of degree d has ∫ f = ∮ f x·n / (d + 2) on any polygon.
    """
    count = corners.shape[1]
    centre = np.full(count, 1 / count) @ corners
    tails = corners - centre[:, None]
    heads = np.roll(tails, -1, axis=1)
    rounding = transposed(inverse_factor(inner(tails, tails) / count))
    values = _monomials(_gauss_points(count, degree + 1) @ (tails @ rounding), degree)
    weights = gauss(degree + 1)[1]
    flux = (cross(tails, heads)[:, :, None] * weights).reshape(len(corners), -1, 1)
    mass = inner(values, flux * values) / (2 + np.add.outer(degrees(degree), degrees(degree)))
    coefficients = np.ascontiguousarray(transposed(inverse_factor(mass)))
    on_sides = (values @ coefficients).reshape(len(corners), count, degree + 1, -1)
    return Basis(degree, centre, rounding, coefficients), on_sides
