"""The paper's manufactured problem: its tables, and its rates on every kind of cell."""

from functools import cache

import numpy as np
import pytest
from plates import needs_petsc, rate, table

from parhdg.linalg import stack
from parhdg.mesh.generate import KINDS, rectangle, warped
from parhdg.model.entries import SolverSettings
from parhdg.verification.convergence import measure

BANDS = {
    "moment": (0.995, 1.005),
    "deflection": (0.99, 1.02),
    "t_shear": (0.97, 1.07),
    "rotation": (0.88, 1.01),
}


@cache
def mesh(kind, n, warp):
    return warped(rectangle(kind, (n, n)), warp)


def errors(kind, n, thickness, degree, warp=0, **settings):
    comm = stack.world()
    whole = mesh(kind, n, warp) if comm.rank == 0 else None
    return measure(comm, whole, float(thickness), SolverSettings(degree=int(degree), **settings))


def name(row):
    return f"t{row['thickness']}-k{row['degree']}-n{row['n']}"


@pytest.mark.parametrize(
    "row",
    [r for r in table("published_errors.csv") if r["cells"] == "tri" and 8 <= int(r["n"]) <= 32],
    ids=name,
)
def test_the_published_tables(row):
    ours = errors("tri", int(row["n"]), row["thickness"], row["degree"], scheme="published")
    for key, (low, high) in BANDS.items():
        assert low <= ours[key] / float(row[key]) <= high, key


@pytest.mark.mpi
@pytest.mark.parametrize("scheme", ["symmetric", "published"])
@pytest.mark.parametrize("row", table("method_errors.csv"), ids=name)
def test_the_errors_of_a_separate_model(row, scheme):
    ours = errors("tri", 8, row["thickness"], row["degree"], scheme=scheme)
    for key in BANDS:
        expected = float(row[f"{key}_{scheme}" if key == "deflection" else key])
        assert ours[key] == pytest.approx(expected, rel=2e-3), key


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("thickness", [1, 1e-2, 1e-10])
def test_no_locking(kind, degree, thickness):
    """At k = 2, the rotation of a thick plate shows its rate at these sizes only with ℓ = k."""
    trace_degree = 2 if degree == 2 and thickness == 1 else None
    rows = [errors(kind, n, thickness, degree, trace_degree=trace_degree) for n in (16, 32)]
    for key, order in (("rotation", degree + 1), ("deflection", degree + 1), ("moment", degree)):
        assert rate([2, 1], [row[key] for row in rows]) > order - 0.25, key


@pytest.mark.parametrize("degree", [4, 5, 6])
@pytest.mark.parametrize("lower", [0, 1])
def test_high_degrees(degree, lower):
    rows = [
        errors("hex", n, 1e-4, degree, trace_degree=degree - lower, tolerance=1e-12)
        for n in (6, 12)
    ]
    for key, order in (("rotation", degree + 1), ("deflection", degree + 1), ("moment", degree)):
        assert rate([2, 1], [row[key] for row in rows]) > order - 0.5, key


@needs_petsc
@pytest.mark.mpi
@pytest.mark.parametrize("thickness", [1, 0.03, 1e-10])
@pytest.mark.parametrize(("kind", "degree"), [("tri", 4), ("quad", 1), ("hex", 2), ("voronoi", 3)])
def test_the_methods_agree_and_the_default_takes_few_iterations(kind, degree, thickness):
    direct, iterative, paper = (
        errors(kind, 8, thickness, degree, 0.05, method=m)
        for m in ("direct", "iterative", "schur-cg")
    )
    for key in BANDS:
        np.testing.assert_allclose([iterative[key], paper[key]], direct[key], rtol=1e-5)
    assert 0 < iterative["iterations"] <= 40
    assert paper["iterations"] > 0


@needs_petsc
def test_schur_cg_keeps_the_constant_of_p_out():
    """Here p is so small that round-off along its null space would stall CG."""
    paper, default = (errors("tri", 16, 1, 3, method=m) for m in ("schur-cg", "iterative"))
    assert paper["moment"] == pytest.approx(default["moment"], rel=1e-6)
