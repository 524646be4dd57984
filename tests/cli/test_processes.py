"""What shows only in a process of its own: ranks, streams, locales and imports."""

import contextlib
import os
import pty
import subprocess
import sys

import launch
import pytest
from output.bent_strip import case_file, exact, summary_in

SOLVE = ("solve", "strip.toml", "--no-plots")
FAIL_ON_RANK_1 = """
import parhdg.api, parhdg.cli.ranks
from parhdg.linalg import stack
parhdg.cli.ranks.GRACE = 0.1
def fail(*arguments):
    raise {}
if stack.world().rank == 1:
    parhdg.api.analyse = fail
"""
WITHOUT_MPI = """
import sys, parhdg.linalg.stack
sys.modules["mpi4py"] = None
parhdg.linalg.stack._find_petsc4py = lambda: False
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case_file(tmp_path)


@pytest.mark.parametrize(
    ("ranks", "words", "cause"),
    [
        (3, "solve", "required"),
        (2, "solve strip.toml --set plate.thicknes=1", "thickness"),
        (3, "solve strip.toml --set support=[]", "rigid"),
        (2, "solve strip.toml -o strip.toml/out", "cannot write"),
        (2, "mesh absent.msh", "cannot read"),
        (2, "example absent", "no example"),
        (2, "converge --warp 0.5", "folds"),
    ],
)
def test_bad_input_gives_one_message(ranks, words, cause):
    run = launch.command(*words.split(), ranks=ranks)
    assert run.returncode == 2
    assert run.stderr.count("parhdg: error:") == 1
    assert cause in run.stderr
    assert "Traceback" not in run.stderr
    assert os.listdir() == ["strip.toml"]


@pytest.mark.parametrize(
    ("error", "message"),
    [
        ("ZeroDivisionError('a bug')", "ZeroDivisionError: a bug"),
        ("MemoryError", "error: Out of memory"),
        ("KeyboardInterrupt", "error: Interrupted"),
    ],
)
def test_a_failure_on_one_rank_ends_them_all(error, message):
    run = launch.command(*SOLVE, ranks=2, prelude=FAIL_ON_RANK_1.format(error))
    assert run.returncode == 1
    assert run.stderr.count(message) == 1
    assert ("Traceback" in run.stderr) == ("bug" in error)


@pytest.mark.parametrize(
    ("words", "text"),
    [("--help", "usage:"), ("--version", "NumPy"), ("example plate", "Wrote plate.toml")],
)
def test_ranks_speak_once(words, text):
    run = launch.command(*words.split(), ranks=2)
    assert (run.returncode, run.stdout.count(text)) == (0, 1)


def test_a_batch_log_is_plain_and_petsc_gets_its_options():
    words = "--set", "solver.method=iterative", "--", "-log_view"
    run = launch.command(*SOLVE, *words, ranks=2, env={"FORCE_COLOR": "1"})
    assert run.returncode == 0, run.stderr
    assert run.stdout.count("equilibrium") == run.stderr.count("Meshing") == 1
    assert "MatAssemblyEnd" in run.stdout
    assert "\x1b" not in run.stdout + run.stderr


def test_without_mpi_one_process_solves_and_several_refuse(tmp_path):
    alone = launch.command(*SOLVE, prelude=WITHOUT_MPI)
    assert alone.stderr.count("PETSc is not installed") == 1
    tip = summary_in(tmp_path / "strip-results")["results"]["default"]["probes"]["tip"]
    assert tip["deflection"] == pytest.approx(exact(2.0)["deflection"])
    several = launch.command(*SOLVE, prelude=WITHOUT_MPI, ranks=2)
    assert (several.returncode, several.stderr.count("no MPI for Python")) == (1, 1)


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [("--help", "mpi4py"), ("example", "mpi4py"), (" ".join(SOLVE), "matplotlib")],
)
def test_imports_are_lazy(words, unwanted):
    run = launch.command(*words.split(), prelude=f"import sys; sys.modules['{unwanted}'] = 0")
    assert run.returncode == 0, run.stderr


def test_an_ascii_locale():
    name = r'load.1.case="\u8377\u00e9"'
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    run = launch.command(*SOLVE, "--set", name, env=plain)
    assert run.returncode == 0, run.stderr
    assert r"\u8377\xe9" in run.stdout


def test_a_closed_pipe_is_no_failure(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    run = launch.command("converge", "--n", 2, 3, "--degree", 1, "--json", "r.json", stdout=writer)
    os.close(writer)
    assert run.returncode == 0
    assert "Broken" not in run.stderr
    assert (tmp_path / "r.json").exists()


def test_a_terminal_gets_a_spinner_and_a_pipe_the_table():
    screen, terminal = pty.openpty()
    command, env = [sys.executable, "-m", "parhdg", *SOLVE], launch.environment(TERM="xterm")
    shown = b""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=env) as process:
        os.close(terminal)
        with contextlib.suppress(OSError):  # how Linux ends a terminal's output
            while chunk := os.read(screen, 4096):
                shown += chunk
        table = process.communicate(timeout=60)[0]
    os.close(screen)
    assert b"Meshing" in shown and b"\x1b[" in shown
    assert b"equilibrium" in table and b"\x1b" not in table
