"""Which solver `auto` takes, and runs that cannot fit in memory."""

import pytest
from plates import needs_petsc, plate, solve, square, supports

import parhdg
from parhdg.analysis import memory

CLAMPED = supports(boundary="clamped")
SOIL = [{"modulus": 1}]


def method(**keys):
    return solve(square(8), plate(0.1), CLAMPED, **keys).summary()["solver"]["method"]


@needs_petsc
def test_auto_factors_where_that_pays():
    assert method() == "iterative"
    assert method(soil=SOIL) == "direct"
    assert method(load=[{"case": str(i), "pressure": i} for i in range(8)]) == "direct"


@needs_petsc
def test_auto_iterates_where_the_factors_would_not_fit(monkeypatch):
    room = 1.1 * memory.needed(64, 4, 3, coupled=True, direct=False)
    monkeypatch.setattr(memory, "available", lambda comm: room)
    assert method(soil=SOIL) == "iterative"
    with pytest.raises(parhdg.InputError, match="memory"):
        method(soil=SOIL, method="direct")


def test_a_mesh_that_cannot_fit_is_refused_before_it_is_made(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda comm: 2**34)
    monkeypatch.setattr("parhdg.analysis.run.prepare", None)
    with pytest.raises(parhdg.InputError, match=r"36,000,000 cells at degree 6 need .* GB"):
        solve(square(6000), plate(0.1), CLAMPED, degree=6)


def test_the_published_scheme_has_no_coupled_form():
    with pytest.raises(parhdg.InputError, match="symmetric"):
        method(soil=SOIL, scheme="published")
