"""Seeded properties of the local operators, on random polygons."""

import numpy as np
import pytest
import shapely
from numpy.polynomial.polynomial import polyder, polyval2d

from parhdg.hdg import forms
from parhdg.hdg.cells import Cells
from parhdg.hdg.condense import condense
from parhdg.hdg.elimination import Fields
from parhdg.hdg.material import Material
from parhdg.hdg.quadrature import gauss, legendre, on_simplices, triangulate

DEGREES = [(1, 1), (2, 1), (2, 2), (3, 2), (4, 4), (5, 4), (6, 5), (6, 6)]
U_SHAPE = [(0, 0), (1.5, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]


def random_polygons(rng, sides, count=6):
    """Star-shaped, mostly non-convex, stretched and turned. Large ones have a flat vertex."""
    if sides == "U":
        corners = np.tile(np.array(U_SHAPE) / 2 - 0.75, (count, 1, 1))
    else:
        angles = 2 * np.pi * (np.arange(sides) + rng.uniform(0, 0.4, (count, sides))) / sides
        radii = rng.uniform(0.3, 1, (count, sides, 1))
        corners = radii * np.stack([np.cos(angles), np.sin(angles)], axis=2)
        if sides >= 5:
            corners[:, 1] = (corners[:, 0] + corners[:, 2]) / 2
    turn = rng.uniform(0, 7, count)
    rotation = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]]).transpose(
        2, 0, 1
    )
    return (corners * [1, rng.uniform(0.2, 1)]) @ rotation + rng.uniform(-0.3, 0.3, (count, 1, 2))


@pytest.fixture(params=[(sides, *d) for sides in (3, 4, 7, "U") for d in DEGREES], ids=str)
def cells(request):
    sides, degree, trace_degree = request.param
    rng = np.random.default_rng([degree, trace_degree, ord(str(sides))])
    corners = random_polygons(rng, sides)
    return Cells(corners, rng.choice([-1.0, 1.0], corners.shape[:2]), degree, trace_degree)


def material(cells, thickness=0.1):
    return Material.uniform(cells.count, thickness, 7.0, 0.3)


def polynomial(degree, seed):
    coefficients = np.random.default_rng(seed).normal(size=(degree + 1, degree + 1))
    return coefficients * (np.add.outer(np.arange(degree + 1), np.arange(degree + 1)) <= degree)


def volume_rule(cells):
    points, weights = on_simplices(triangulate(cells.corners), 2 * cells.k)
    return points.reshape(cells.count, -1, 2), weights.reshape(cells.count, -1)


def in_cell(cells, f):
    points, weights = volume_rule(cells)
    return cells.basis.moments(
        points, (weights * polyval2d(*np.moveaxis(points, 2, 0), f))[..., None]
    )[..., 0]


def on_sides(cells, f, modes):
    s, weights = gauss(cells.k + 1)
    along = 0.5 + (s - 0.5) * cells.direction[..., None]
    points = (
        cells.corners[:, :, None]
        + along[..., None] * (cells.tangent * cells.length[..., None])[:, :, None]
    )
    return (weights * polyval2d(*np.moveaxis(points, 3, 0), f)) @ legendre(s, modes)


def scalar(cells, f):
    return np.hstack([in_cell(cells, f), on_sides(cells, f, cells.k).reshape(cells.count, -1)])[
        ..., None
    ]


def vector(cells, fx, fy):
    traces = cells.frame() @ np.stack([on_sides(cells, f, cells.modes) for f in (fx, fy)], axis=2)
    return np.hstack([in_cell(cells, fx), in_cell(cells, fy), traces.reshape(cells.count, -1)])[
        ..., None
    ]


def kernel_dimensions(matrices):
    scale = np.einsum("cii->ci", matrices) ** -0.5
    return set(
        (np.linalg.eigvalsh(scale[:, :, None] * matrices * scale[:, None]) < 1e-10).sum(axis=1)
    )


def test_triangles_tile_the_cell_and_stay_inside(cells):
    triangles = shapely.polygons(triangulate(cells.corners))
    outlines = shapely.polygons(cells.corners)
    np.testing.assert_allclose(shapely.area(triangles).sum(axis=1), shapely.area(outlines))
    assert shapely.covers(shapely.buffer(outlines, 1e-9)[:, None], triangles).all()


def test_the_basis_from_edge_moments_is_orthonormal_in_the_volume(cells):
    points, weights = volume_rule(cells)
    values = cells.basis.values(points)
    mass = np.einsum("cq,cqi,cqj->cij", weights, values, values)
    assert abs(mass - np.eye(cells.n)).max() < 1e-8


def test_the_weak_gradient_is_exact_on_polynomials(cells):
    f = polynomial(cells.k, 1)
    exact = np.hstack([in_cell(cells, polyder(f, axis=axis))[:, : cells.low] for axis in (0, 1)])
    np.testing.assert_allclose((forms.gradient(cells) @ scalar(cells, f))[..., 0], exact, atol=1e-7)
    own, traces = np.split(scalar(cells, f), [cells.n], axis=1)
    np.testing.assert_allclose(cells.projection(cells.k) @ own, traces, atol=1e-7)


def test_the_higher_gradient_is_exact_one_degree_lower(cells):
    f = polynomial(cells.k - 1, 2)
    exact = np.stack([in_cell(cells, polyder(f, axis=axis)) for axis in (0, 1)], axis=1)
    np.testing.assert_allclose(
        (cells.higher_gradient() @ scalar(cells, f)[:, None])[..., 0], exact, atol=1e-7
    )


def test_the_moment_of_a_polynomial_rotation_is_exact(cells):
    fx, fy, plate = polynomial(cells.k, 3), polynomial(cells.k, 4), material(cells)
    xx, xy, yx, yy = (
        in_cell(cells, polyder(f, axis=a))[:, : cells.low] for f in (fx, fy) for a in (0, 1)
    )
    exact = -np.stack([xx + 0.3 * yy, yy + 0.3 * xx, 0.35 * (xy + yx)], axis=1)
    computed = forms.moment(cells, plate, vector(cells, fx, fy))[..., 0] / plate.D[0]
    np.testing.assert_allclose(computed, exact, atol=1e-7)


def test_forms_are_symmetric_with_the_right_kernels(cells):
    plate, one, zero = material(cells), np.ones((1, 1)), np.zeros((1, 1))
    a, A, c = (
        forms.a(cells, plate),
        forms.A(cells, plate),
        forms.c(cells, plate, forms.Sides.plain(cells)),
    )
    turn = vector(cells, np.array([[0, -1.0]]), np.array([[0], [1.0]]))
    rigid = [vector(cells, one, zero), vector(cells, zero, one), turn]
    for form, kernel in ((a, [scalar(cells, one)]), (c, [scalar(cells, one)]), (A, rigid)):
        assert abs(form - form.swapaxes(1, 2)).max() < 1e-13 * abs(form).max()
        assert kernel_dimensions(form) == {len(kernel)}
        assert max(abs(form @ mode).max() for mode in kernel) < 1e-8 * abs(form).max()


@pytest.mark.parametrize("loose", [False, True])
def test_b_is_consistent_whichever_sides_are_loose(cells, loose):
    flags = np.random.default_rng(5).random((cells.count, cells.sides)) < 0.5 * loose
    none = np.zeros_like(flags)
    fx, fy, q = polynomial(cells.k, 6), polynomial(cells.k, 7), polynomial(cells.k - 1, 8)
    b = forms.b(cells, forms.Sides(flags, none, none))
    exact = in_cell(cells, fy) * in_cell(cells, polyder(q, axis=0)) - in_cell(cells, fx) * in_cell(
        cells, polyder(q, axis=1)
    )
    computed = vector(cells, fx, fy).swapaxes(1, 2) @ b @ scalar(cells, q)
    np.testing.assert_allclose(computed.ravel(), exact.sum(axis=1), atol=1e-6)


def test_condensation_agrees_with_a_dense_solve(cells):
    plate, sides, n, rng = (
        material(cells),
        forms.Sides.plain(cells),
        cells.n,
        np.random.default_rng(9),
    )
    A, b, c = forms.A(cells, plate), forms.b(cells, sides), forms.c(cells, plate, sides)
    fields = Fields((cells.rotations, cells.scalars), (2 * n, n))
    blocks, condensed = condense({(0, 0): A, (0, 1): b, (1, 1): -c}, fields)
    matrix = np.block([[blocks[0, 0], blocks[0, 1]], [blocks[0, 1].swapaxes(1, 2), blocks[1, 1]]])
    values = [rng.normal(size=(cells.count, size, 2)) for size in fields.sizes]
    load, own = np.hstack(values), np.concatenate(fields.places) < 3 * n
    condensed.reduce(values)
    reduced = np.hstack(values)[:, ~own]
    condensed.recover(values)
    residual = load - np.block([[A, b], [b.swapaxes(1, 2), -c]]) @ np.hstack(values)
    np.testing.assert_allclose(residual[:, own], 0, atol=1e-8 * abs(matrix @ reduced).max())
    np.testing.assert_allclose(
        residual[:, ~own], reduced - matrix @ reduced, atol=1e-9 * abs(matrix @ reduced).max()
    )
    poisson = condense({(0, 0): forms.a(cells, plate)}, Fields((cells.scalars,), (n,)))[0]
    assert kernel_dimensions(poisson[0, 0]) == {1}
