"""Stacks that are missing or broken, each in a process of its own."""

import json
import os
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from launch import command, python
from plates import REFERENCE, needs_petsc

from parhdg.linalg import debian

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
        ("ScalarType = complex\nclass Options: getAll = dict", "real build"),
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


@needs_petsc
@pytest.mark.parametrize(
    ("ranks", "words", "cause"),
    [
        (1, "-options_file absent", "Unable to open options file absent"),
        (2, "-options_file dashless", "dashless line 1"),
        (2, "-options_file", "Missing filename"),
        (2, "-log_view :absent/log", "cannot write absent/log"),
    ],
)
def test_options_that_petsc_cannot_start_with_are_bad_input(tmp_path, ranks, words, cause):
    (tmp_path / "dashless").write_text("ksp_type gmres\n")
    run = solve(tmp_path, "--", *words.split(), ranks=ranks, cwd=tmp_path, timeout=60)
    assert run.returncode == 2
    assert run.stderr.count("parhdg: error:") == run.stderr.count(cause) == 1
    assert "PETSC ERROR" not in run.stderr and not (tmp_path / "out").exists()


@needs_petsc
def test_a_script_that_catches_the_refusal_gets_it_again():
    script = f"""
import parhdg, pytest
for attempt in range(2):
    with pytest.raises(parhdg.InputError, match="options file absent"):
        parhdg.solve(parhdg.load_case({str(CASE)!r}))
"""
    run = python("-c", script, env={"PETSC_OPTIONS": "-options_file absent"})
    assert (run.returncode, run.stderr) == (0, "")


@pytest.mark.parametrize(
    ("named", "on_path", "taken"),
    [
        (None, None, "petsc64-3.18"),
        (None, "petsc3.18", "petsc64-3.18"),  # Debian's alternatives put one there
        ("petsc3.18", None, "petsc3.18"),
        ("petsc3.18", "petsc3.18", "petsc3.18"),
        ("elsewhere", None, "petsc64-3.18"),
    ],
)
def test_debians_64_bit_petsc_is_taken_with_its_own_slepc(
    tmp_path, monkeypatch, named, on_path, taken
):
    def build(name):
        return tmp_path / f"{name[:5]}dir" / name / "x86_64-linux-gnu-real"

    def packages(name):
        return build(name) / "lib/python3/dist-packages"

    for name in ("petsc3.18", "petsc64-3.9", "petsc64-3.18", "slepc3.18", "slepc64-3.18"):
        (packages(name) / f"{name[:5]}4py").mkdir(parents=True)
        (packages(name) / f"{name[:5]}4py" / "__init__.py").touch()
    path = [tmp_path / "python3/dist-packages", *([packages(on_path)] if on_path else [])]
    with monkeypatch.context() as patch:
        patch.setattr(debian, "LIB", tmp_path)
        patch.setattr(sys, "path", list(map(str, path)))
        patch.setattr(os, "environ", {"PETSC_DIR": str(build(named))} if named else {})
        for package in ("petsc4py", "slepc4py"):
            patch.delitem(sys.modules, package, raising=False)
        assert debian.find_petsc4py() and debian.find_slepc4py()
        found = [Path(find_spec(package).origin).parents[1] for package in ("petsc4py", "slepc4py")]
        assert os.environ["PETSC_DIR"] == str(build(taken))
    assert found == [packages(taken), packages(taken.replace("petsc", "slepc"))]
