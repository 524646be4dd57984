"""Eigenvalues converge as h^(2k), thick or thin, and come out one for one."""

import numpy as np
import pytest
from modes.mindlin import exact_factors, exact_omegas, factors, heavy, omegas, solved
from plates import square

from parhdg.mesh.generate import KINDS


@pytest.mark.parametrize("thickness", [0.1, 1e-8])
@pytest.mark.parametrize("cells", KINDS)
def test_the_rate_is_twice_the_degree(cells, thickness):
    degree, errors = 2, []
    exact = [exact_omegas(thickness)[0], exact_factors(thickness, -1)[0]]
    for n in (5, 10):
        tables = {"vibration": {"modes": 1}, "buckling": {"modes": 1, "nxx": -1}}
        results = solved(square(n, cells), heavy(thickness), degree=degree, **tables)
        errors.append(abs(np.r_[omegas(results), factors(results)] / exact - 1))
    assert np.log2(errors[0] / errors[1]).min() > 2 * degree - 0.4


@pytest.mark.parametrize("thickness", [0.05, 1e-6])
def test_thirty_frequencies_of_a_rectangle_match_one_for_one(thickness):
    mesh = {"rectangle": [1.5, 1], "divisions": [9, 6]}
    results = solved(mesh, heavy(thickness), degree=5, vibration={"modes": 30})
    assert omegas(results) == pytest.approx(exact_omegas(thickness, 1.5)[:30], rel=2e-4)
