"""scripts/run, as a user calls it."""

import json
import os
import subprocess
from pathlib import Path

import pytest

RUN = Path(__file__).parents[2] / "scripts" / "run"
SETTINGS = ("OMPI_", "PRTE_", "PARHDG_MPIEXEC")


@pytest.fixture(scope="module", autouse=True)
def _set_up():
    subprocess.run([RUN.with_name("setup")], check=True)


@pytest.fixture
def run(tmp_path):
    """In a folder of its own, with none of the settings that scripts/test has exported."""
    plain = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(SETTINGS) and not name.endswith("_NUM_THREADS")
    }

    def call(*words, program=RUN, stdin=None, **variables):
        options = {"capture_output": True, "text": True, "timeout": 120, "stdin": stdin}
        return subprocess.run([program, *words], cwd=tmp_path, env=plain | variables, **options)

    return call


def test_through_a_link_beside_a_folder_named_parhdg(run, tmp_path):
    (tmp_path / "parhdg").mkdir()
    link = tmp_path / "a link"
    link.symlink_to(RUN)
    done = run("--version", program=link)
    assert (done.returncode, done.stderr) == (0, "")
    assert "PETSc" in done.stdout


def test_three_ranks_solve_together_and_leave_stdin_alone(run, tmp_path):
    (tmp_path / "input").write_text("for the caller\n")
    with (tmp_path / "input").open() as stdin:
        words = "-n 3 converge --n 4 --degree 1 --thickness 0.1 --json rows.json"
        done = run(*words.split(), stdin=stdin)
        assert stdin.read() == "for the caller\n"
    assert done.returncode == 0, done.stderr
    assert [row["n"] for row in json.loads((tmp_path / "rows.json").read_text())] == [4]


def test_bad_input_gets_the_same_one_message_on_any_number_of_ranks(run):
    one, two = run("solve", "absent.toml"), run("-n2", "solve", "absent.toml")
    assert one.returncode == two.returncode == 2
    assert one.stderr == two.stderr
    assert two.stderr.count("absent.toml") == 1


@pytest.mark.parametrize("words", [["-n"], ["-n", "0", "--version"], ["-n", "solve"]])
def test_a_bad_rank_count_is_refused(run, words):
    done = run(*words)
    assert done.returncode == 2
    assert "-n takes a number of ranks" in done.stderr


def test_a_python_that_is_not_there_is_named(run):
    done = run("--version", PARHDG_PYTHON="/absent/python")
    assert done.returncode == 1
    assert "/absent/python" in done.stderr


@pytest.mark.parametrize(
    ("given", "threads"),
    [({}, "1"), ({"OMP_NUM_THREADS": "3"}, "3"), ({"MKL_NUM_THREADS": "2"}, "unset")],
)
def test_the_users_launcher_and_threads_hold(run, tmp_path, given, threads):
    (tmp_path / "launcher").write_text('echo "${OMP_NUM_THREADS:-unset}" "$1" "$2" "$3"; exit 7')
    done = run("-n", "5", "--version", PARHDG_MPIEXEC="sh launcher --flag", **given)
    assert (done.returncode, done.stdout) == (7, f"{threads} --flag -n 5\n")
