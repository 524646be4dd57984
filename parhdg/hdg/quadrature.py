"""Quadrature on points, segments and triangles, and the triangulation of polygons."""

from functools import cache

import numpy as np

from ..arrays import Floats, Ints, cross


@cache
def gauss(count: int) -> tuple[Floats, Floats]:
    """Gauss points on [0, 1], and weights that sum to 1."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def legendre(points: Floats, count: int) -> Floats:
    """(..., count) the first Legendre polynomials on [0, 1], each with mean square 1."""
    values = np.polynomial.legendre.legvander(2 * points - 1, count - 1)
    return values * np.sqrt(2 * np.arange(count) + 1)


@cache
def to_legendre(count: int) -> Floats:
    """(count, count) the Legendre coefficients of a polynomial, from its values at Gauss points."""
    points, weights = gauss(count)
    return np.ascontiguousarray(legendre(points, count).T * weights)


@cache
def simplex_rule(corners: int, degree: int) -> tuple[Floats, Floats]:
    """Barycentric points (q, corners) and weights (q,) that sum to 1, exact to `degree`."""
    if corners == 1:
        return np.ones((1, 1)), np.ones(1)
    s, along = gauss((degree + corners) // 2)
    if corners == 2:
        return np.stack([1 - s, s], axis=1), along
    u, v = np.repeat(s, len(s)), np.tile(s, len(s))
    weights = 2 * (1 - u) * np.outer(along, along).ravel()
    return np.stack([(1 - u) * (1 - v), u, (1 - u) * v], axis=1), weights


def on_simplices(corners: Floats, degree: int) -> tuple[Floats, Floats]:
    """Points (..., q, 2) and weights (..., q) on points, segments or triangles (..., 1|2|3, 2)."""
    barycentric, weights = simplex_rule(corners.shape[-2], degree)
    arms = corners[..., 1:, :] - corners[..., :1, :]
    if arms.shape[-2] == 2:
        measure = abs(cross(arms[..., 0, :], arms[..., 1, :])) / 2
    else:
        measure = np.linalg.norm(arms, axis=-1).prod(axis=-1)
    return barycentric @ corners, measure[..., None] * weights


@cache
def lattice(order: int) -> tuple[Floats, Ints]:
    """Barycentric points (q, 3) that cut a triangle into order² like ones, and those triangles."""
    i, j = np.nonzero(np.add.outer(np.arange(order + 1), np.arange(order + 1)) <= order)
    number = np.full((order + 2, order + 2), -1)
    number[i, j] = np.arange(len(i))
    up = np.stack([number[i, j], number[i + 1, j], number[i, j + 1]], axis=1)
    down = np.stack([number[i + 1, j], number[i + 1, j + 1], number[i, j + 1]], axis=1)
    triangles = np.concatenate([up, down])
    return np.stack([order - i - j, i, j], axis=1) / order, triangles[(triangles >= 0).all(axis=1)]


def triangulate(corners: Floats) -> Floats:
    """(cells, m - 2, 3, 2) triangles that tile the simple polygons (cells, m, 2).

    Convex cells become fans. The others lose one ear at a time, so that no triangle leaves them.
    """
    count = corners.shape[1]
    fan = np.stack([np.zeros(count - 2, int), np.arange(1, count - 1), np.arange(2, count)], axis=1)
    triangles = corners[:, fan]
    arms = triangles[:, :, 1:] - triangles[:, :, :1]
    areas = cross(arms[:, :, 0], arms[:, :, 1])
    folded = areas.min(axis=1) < 1e-9 * areas.sum(axis=1)
    if folded.any():
        triangles[folded] = _clip_ears(corners[folded])
    return triangles


def _clip_ears(corners: Floats) -> Floats:
    rows = np.arange(len(corners))
    ears = []
    while (count := corners.shape[1]) > 3:
        ear = np.stack([np.roll(corners, 1, 1), corners, np.roll(corners, -1, 1)], axis=2)
        sides = np.roll(ear, -1, 2) - ear
        size = (sides**2).sum(axis=(2, 3))
        shape = cross(sides[:, :, 0], sides[:, :, 1]) / size
        depth = cross(sides[:, :, None], corners[:, None, :, None] - ear[:, :, None]).min(axis=3)
        apart = (np.arange(count) - np.arange(count)[:, None] + 1) % count > 2
        blocked = (apart & (depth > -1e-12 * size[..., None])).any(axis=2)
        best = np.argmax(np.where(shape > 1e-12, shape + 2 * ~blocked, shape), axis=1)
        ears.append(ear[rows, best])
        corners = corners[np.arange(count) != best[:, None]].reshape(len(rows), -1, 2)
    return np.stack([*ears, corners], axis=1)
