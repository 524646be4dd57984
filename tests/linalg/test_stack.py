"""Stacks that are missing or broken, each in a process of its own."""

import json

import pytest
from launch import command, python
from plates import REFERENCE, needs_petsc

CASE = REFERENCE / "cases" / "quarter_model.toml"
NO_MPI = "import sys; sys.modules['mpi4py'] = None"
NO_PETSC = "from parhdg.linalg import stack; stack._find_petsc4py = lambda: False"


def solve(tmp_path, *words, **options):
    return command("solve", CASE, "-o", tmp_path / "out", "--no-plots", *words, **options)


def fake_petsc4py(folder, body):
    (folder / "petsc4py").mkdir()
    (folder / "petsc4py" / "__init__.py").write_text("def init(words): pass")
    (folder / "petsc4py" / "PETSc.py").write_text(body)
    return {"PYTHONPATH": str(folder)}


def test_scipy_solves_where_there_is_no_petsc_and_no_mpi(tmp_path):
    run = solve(tmp_path, prelude=f"{NO_MPI}\n{NO_PETSC}")
    assert run.returncode == 0, run.stderr
    assert "SciPy" in run.stderr and "petsc4py" in run.stderr
    result = json.loads((tmp_path / "out" / "summary.json").read_text())["results"]["default"]
    assert result["probes"]["p"]["deflection"] == pytest.approx(0.004272842, rel=1e-4)


@pytest.mark.parametrize("prelude", [NO_PETSC, f"{NO_MPI}\n{NO_PETSC}"], ids=["petsc", "mpi"])
def test_several_ranks_are_refused_without_it(tmp_path, prelude):
    run = solve(tmp_path, prelude=prelude, ranks=2)
    assert run.returncode == 1
    assert run.stderr.count("Run on one process") == 1
    assert not (tmp_path / "out" / "summary.json").exists()


@needs_petsc
def test_a_launcher_of_another_mpi_is_named(tmp_path):
    from mpi4py import MPI

    if MPI.get_vendor()[0] == "Open MPI":
        foreign, symptom = "PMI", "each is rank 0 of 1"
    else:
        foreign, symptom = "OMPI_COMM_WORLD", "Open MPI's launcher started this process"
    run = solve(tmp_path, env={f"{foreign}_SIZE": "4", f"{foreign}_RANK": "0"})
    assert run.returncode == 1
    assert f"{symptom}: the launcher is not that of mpi4py's MPI" in run.stderr


@needs_petsc
@pytest.mark.parametrize(
    ("body", "mend"),
    [
        ("raise ImportError('libpetsc.so: cannot open shared object file')", "PETSC_DIR"),
        ("ScalarType = complex", "real build"),
    ],
)
def test_a_petsc4py_that_cannot_serve_gets_its_mend(tmp_path, body, mend):
    run = solve(tmp_path, env=fake_petsc4py(tmp_path, body))
    assert run.returncode == 1
    assert mend in run.stderr and "Traceback" not in run.stderr


def test_an_uncaught_error_on_one_rank_of_a_script_ends_them_all():
    script = f"""
import parhdg
from mpi4py import MPI
results = parhdg.solve(parhdg.load_case({str(CASE)!r}))
1 / (1 - MPI.COMM_WORLD.rank)
results["default"].at([(0.1, 0.1)])
"""
    run = python("-c", script, ranks=2, timeout=60)
    assert run.returncode != 0
    assert "ZeroDivisionError" in run.stderr
