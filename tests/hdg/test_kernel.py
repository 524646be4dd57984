"""The compiled loops against their NumPy twins."""

import numpy as np
import pytest
from plates import plate, solve, square, supports

from parhdg import kernel
from parhdg.hdg import forms

pytestmark = pytest.mark.skipif(kernel.library is None, reason="the kernel is not compiled")


def both(monkeypatch, function):
    compiled = function()
    monkeypatch.setattr(kernel, "library", None)
    return compiled, function()


@pytest.mark.parametrize("seed", range(40))
def test_energy_of_any_size(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    u, U, loads = rng.integers(1, 20, 3)
    terms = [rng.normal(size=(5, *shape)) for shape in ((loads, u + U), (loads,), (U, u), (U,))]
    np.testing.assert_allclose(*both(monkeypatch, lambda: forms._energy(*terms)), atol=1e-10)


@pytest.mark.parametrize("size", range(1, 17))
def test_a_sweep_at_every_block_size(size):
    rng, nodes = np.random.default_rng(size), 5
    present = (rng.random((nodes, nodes)) < 0.5) | np.eye(nodes, dtype=bool)
    rows, columns = np.nonzero(present)
    pattern = np.searchsorted(rows, np.arange(nodes + 1)), columns
    A, inverse = (
        rng.normal(size=(count + kernel.SPARE, size, size)).astype(np.float32)
        for count in (len(rows), nodes)
    )
    b, x, y = rng.normal(size=(3, nodes, size))
    residual = b.copy()
    np.subtract.at(residual, rows, np.einsum("cji,cj->ci", A[: len(rows)], x[columns]))
    kernel.sweep(pattern, A, inverse, 0, b, x, y)
    np.testing.assert_allclose(y, residual, atol=1e-12)
    kernel.sweep(pattern, A, inverse, 0.7, b, x, y)
    step = np.einsum("cji,cj->ci", inverse[:nodes], residual)
    np.testing.assert_allclose(y, x + 0.7 * step, atol=1e-12)


@pytest.mark.parametrize("width", range(1, 10))
@pytest.mark.parametrize("height", [1, 3, 6])
def test_a_product_and_its_transpose(height, width):
    rng = np.random.default_rng(width)
    present = rng.random((6, 7)) < np.linspace(0, 1, 6)[:, None]
    rows, columns = np.nonzero(present)
    pattern = np.searchsorted(rows, np.arange(7)), columns
    stored = np.kron(present, np.ones((height, width), bool))
    A = stored * rng.normal(size=stored.shape)
    x, u = rng.normal(size=7 * width), rng.normal(size=6 * height)
    y, v = np.ones_like(u), np.ones_like(x)
    kernel.product(pattern, (height, width), A[stored], (x, y), None)
    kernel.product(pattern, (height, width), A[stored], (x, y), (u, v))
    np.testing.assert_allclose(y, 1 + 2 * A @ x, atol=1e-12)
    np.testing.assert_allclose(v, 1 + u @ A, atol=1e-12)


@pytest.mark.mpi
@pytest.mark.parametrize("degree", [1, 3, 5])
def test_a_solve_gives_the_same_without_the_kernel(monkeypatch, degree):
    def values():
        held = supports(left="simple", right="simple-soft")
        results = solve(square(7, "hex"), plate(0.01), held, degree=degree, method="iterative")
        iterations = results.summary()["solver"]["iterations"]["saddle"]
        return iterations, results["default"].at((0.3, 0.4))[:8]

    compiled, plain = both(monkeypatch, values)
    assert abs(compiled[0] - plain[0]) <= 1
    np.testing.assert_allclose(compiled[1], plain[1], atol=1e-8)
