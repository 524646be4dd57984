"""The compiled operators and condensation of cells, against their NumPy twins."""

import numpy as np
import pytest

from parhdg import kernel
from parhdg.hdg.cells import Cells
from parhdg.hdg.condense import condense, inverse
from parhdg.hdg.dense import inverse_factor
from parhdg.hdg.elimination import Fields

pytestmark = pytest.mark.skipif(kernel.library is None, reason="the kernel is not compiled")


def assert_twins_agree(monkeypatch, function):
    compiled = function()
    monkeypatch.setattr(kernel, "library", None)
    for ours, plain in zip(compiled, function(), strict=True):
        np.testing.assert_allclose(ours, plain, atol=1e-10 * abs(plain).max(initial=0))


@pytest.mark.parametrize(("sides", "k", "trace"), [(3, 1, 1), (4, 2, 1), (5, 3, 3), (7, 6, 5)])
def test_bases_weak_gradients_and_strain(monkeypatch, sides, k, trace):
    rng = np.random.default_rng(k)
    angles = 2 * np.pi * (np.arange(sides) + rng.uniform(0, 0.4, (5, sides))) / sides
    corners = np.stack([2 * np.cos(angles), np.sin(angles)], axis=2)
    direction = rng.choice([-1.0, 1.0], (5, sides))

    def operators():
        cells = Cells(corners, direction, k, trace)
        return cells.basis.values(corners), cells.G, cells.higher_gradient(), cells.strain()

    assert_twins_agree(monkeypatch, operators)


def test_a_matrix_that_is_not_definite_has_no_factor():
    with pytest.raises(np.linalg.LinAlgError):
        inverse_factor(np.array([np.eye(2), [[1, 2], [2, 1]]]))


@pytest.mark.parametrize("seed", range(20))
def test_condensation_of_any_size(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    cells, n, m, traces = rng.integers(1, 10, 4)
    fields = Fields((n + traces, m + seed % 3, n + traces, seed % 4), (n, m, n, 0), (0, 2))

    def definite(field):
        factor = rng.normal(size=(cells, fields.sizes[field], 40))
        return factor @ factor.swapaxes(1, 2)

    form = {(0, 0): -definite(0), (2, 0): definite(0), (1, 1): definite(1)}
    form[1, 0] = rng.normal(size=(cells, m, n + traces))
    if seed % 2:
        form[2, 2], form[3, 2] = definite(2), rng.normal(size=(cells, seed % 4, n))
    loads = [rng.normal(size=(cells, size, 1 + seed % 3)) for size in fields.sizes]

    def results():
        (blocks, condensed), values = condense(form, fields), [load.copy() for load in loads]
        condensed.reduce(values)
        condensed.recover(values)
        return *blocks.values(), *values, inverse(form[1, 1])

    assert_twins_agree(monkeypatch, results)
