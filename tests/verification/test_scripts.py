"""The scripts behind docs/paper.md and docs/verification.md, on small meshes."""

import importlib
import sys
from pathlib import Path

import numpy as np
import pytest
from plates import needs_petsc, rate, table

SCRIPTS = Path(__file__).parents[2] / "scripts"


@pytest.fixture
def run(monkeypatch, capsys):
    """Run a script, and give the rows of its Markdown tables, without their heads."""
    monkeypatch.syspath_prepend(SCRIPTS)

    def rows(name, arguments):
        monkeypatch.setattr(sys, "argv", [name, *arguments.split()])
        importlib.import_module(name).main()
        lines = capsys.readouterr().out.splitlines()
        return [
            [entry.strip() for entry in line.split("|")[1:-1]]
            for line, following in zip(lines, [*lines[1:], ""], strict=True)
            if line.startswith("|") and "---" not in line + following
        ]

    return rows


def test_published_tables(run):
    *rows, _, ranges = run("published_tables", "--max-n 8 --cells tri")
    published = [r for r in table("published_errors.csv") if r["cells"] == "tri"]
    for row, paper in zip(rows, (r for r in published if int(r["n"]) <= 8), strict=True):
        assert row[:2] == [paper["degree"], paper["n"]]
        ours, theirs, ratio = map(float, row[4].split()[::2])
        assert theirs == pytest.approx(float(paper["moment"]), rel=1e-3)
        assert ours == pytest.approx(theirs, rel=0.01)
        assert ratio == pytest.approx(ours / theirs, abs=2e-3)
    assert ranges[:2] == ["tri", "8 to 32"]
    assert list(map(float, ranges[5].split("–"))) == pytest.approx([1, 1], abs=0.02)


@pytest.mark.parametrize(
    ("thickness", "counts"), [(1e-10, [50, 151, 510]), (1, [40, 108, 225])], ids=["thin", "thick"]
)
def test_the_baseline_takes_the_iterations_of_a_separate_model(run, thickness, counts):
    rows = run("baseline", f"--n 4 8 16 --thickness {thickness}")
    assert [int(row[1]) for row in rows] == pytest.approx(counts, rel=0.1)


@pytest.mark.parametrize(("degree", "thickness"), [(1, 1), (1, 1e-10), (2, 1e-10), (3, 1e-10)])
def test_the_baseline_converges(run, degree, thickness):
    rows = np.array(run("baseline", f"--n 8 16 --degree {degree} --thickness {thickness}"), float)
    assert min(rate([2, 1], rows[:, column]) for column in (2, 3)) > degree + 0.7


@needs_petsc
def test_iteration_contrast(run):
    rows = run("iteration_contrast", "--max-n 8")
    published = [r for r in table("published_iterations.csv") if int(r["n"]) <= 8]
    assert [[*row[:4], row[5]] for row in rows] == [list(r.values()) for r in published]
    for thickness, _, n, _, stand_in, _, schur, default in rows:
        assert 0 < int(default) <= 40
        if (thickness, n) == ("1e-10", "8"):
            assert 0 < 2 * int(schur) < int(stand_in)


@needs_petsc
def test_a_baseline_that_is_cut_short_is_marked(run):
    assert {row[4][:2] for row in run("iteration_contrast", "--max-n 2 --work 1000")} == {"> "}


def test_the_verification_table_of_a_case(run):
    rows = run("verification_table", "cases --case clamped_thin")
    assert [row[1] for row in rows] == ["p.deflection", "p.mxx", "edge.mxx", "total_reaction"]
    assert "Taylor and Govindjee" in rows[0][2]
    for reference, ours, difference in (map(float, row[3:]) for row in rows):
        assert ours == pytest.approx(reference, rel=3e-3)
        assert difference == pytest.approx(ours / reference - 1, rel=0.06, abs=1e-6)


def test_the_verification_table_of_series_and_rates(run):
    rows = run("verification_table", "levy rates --n 12")
    worst, thin, rates = rows[:4], rows[4:-24], rows[-24:]
    assert max(abs(float(row[5])) for row in worst) < 0.02
    assert min(float(row[4]) for row in thin) > 2.8
    for row in rates:
        theory, found = (np.array(entry.split(","), float) for entry in row[3:5])
        assert (found > theory - 1).all(), row
