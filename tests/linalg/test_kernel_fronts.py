"""The compiled factorisation of a sum of cell matrices, against a dense solve by NumPy."""

import numpy as np
import pytest

from parhdg import kernel
from parhdg.linalg.dissection import Dissection
from parhdg.linalg.fronts import Fronts
from parhdg.linalg.space import SideNumbering
from parhdg.mesh.generate import rectangle
from parhdg.parallel import Alone

pytestmark = pytest.mark.skipif(kernel.library is None, reason="the kernel is not compiled")


@pytest.mark.parametrize("loads", [1, 3, 9])
@pytest.mark.parametrize(("precision", "tolerance"), [(np.float32, 1e-4), (np.float64, 1e-12)])
@pytest.mark.parametrize(("cells", "n", "block"), [("tri", 9, 1), ("hex", 5, 3), ("quad", 1, 2)])
def test_factors_solve_a_quasi_definite_system(cells, n, block, precision, tolerance, loads):
    mesh, rng = rectangle(cells, (n, n)), np.random.default_rng(n)
    sides = np.arange(len(mesh.vertices))
    numbering = SideNumbering(Alone(), len(sides), [own for _, own in mesh.batches()])
    edge = np.maximum(sides, mesh.twin)
    free = (rng.random((len(sides), block)) < 0.9)[edge]
    spaces = [numbering.space(edge, each, 1) for each in (free, free, free | True)]
    dissection = Dissection(spaces[2])
    order = dissection.order(spaces, (0, 1))

    matrix, unknowns, starts, blocks = np.zeros((order.total + 1,) * 2), [], [], []
    for slots in numbering.batches:
        parts = [own[s.local[1][slots]] for s, own in zip(spaces, order.numbers, strict=True)]
        unknowns.append(np.hstack([part.reshape(len(slots), -1) for part in parts]))
        starts.append(slots.shape[1] * block * np.arange(4))
        factors = rng.normal(size=(4, len(slots), starts[-1][1], 30))
        a, b, c, d = factors @ factors.swapaxes(2, 3)
        blocks.append({(0, 0): -a, (0, 1): b, (0, 2): c / 3, (2, 2): d})
        cell = np.block([[-a, b, c / 3], [b, 0 * b, 0 * b], [c / 3, 0 * b, d]])
        np.add.at(matrix, (unknowns[-1][:, :, None], unknowns[-1][:, None]), cell)
    units = np.append(rng.uniform(1, 2, order.total), 0)
    matrix *= np.outer(units, units)
    load = rng.normal(size=(order.total + 1, loads)) * (units > 0)[:, None]
    expected = np.linalg.solve(matrix[:-1, :-1], load[:-1])

    fronts, found = Fronts(dissection, order, unknowns, starts, blocks), load.copy()
    assert fronts.factor(units, precision)[0].size == 0
    fronts.substitute(found, back=False)
    fronts.substitute(found, back=True)
    np.testing.assert_allclose(found[:-1], expected, atol=tolerance * abs(expected).max())
    np.testing.assert_allclose(fronts.residual(units, load, load), load - matrix @ load, atol=1e-10)
