"""Real jobs. Run them with: scripts/local-slurm run .venv/bin/python -m pytest tests/slurm"""

import csv
import json
import os
import subprocess
from pathlib import Path
from shlex import join

import pytest

pytestmark = pytest.mark.skipif(
    "PARHDG_LOCAL_SLURM" not in os.environ, reason="needs scripts/local-slurm"
)

SLURM = Path(__file__).parents[2] / "slurm"
PEAK = 0.001265319  # of the thin clamped square with D = q = 1 (Taylor and Govindjee)
CASE = """
mesh = { rectangle = [1, 1], divisions = [8, 8], cells = "quad" }
plate = { thickness = 1e-4, youngs_modulus = 1.092e13, poisson_ratio = 0.3 }
support = [{ kind = "clamped", on = "boundary" }]
load = [{ pressure = 1 }]
probe = [{ name = "centre", at = [0.5, 0.5] }]
solver = { degree = 3 }
"""
SOLVE = ["--", "solve", "my plate.toml", "--no-plots"]
ON_LOOPBACK = {  # and not through shared memory, whose names would clash between the two nodes
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,tcp",
    "OMPI_MCA_btl_tcp_if_include": "lo",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
}
CONVERGE = ["--", "converge", "--degree", "1", "--thickness", "0.01"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    work = tmp_path / "my work"
    work.mkdir()
    (work / "my plate.toml").write_text(CASE)
    monkeypatch.chdir(work)
    return work


def call(*words, **variables):
    return subprocess.run(
        words, env=os.environ | variables, capture_output=True, text=True, timeout=180
    )


def sbatch(*arguments, **variables):
    flags = ["--wait", "--ntasks=2", "--output=log"]
    return call("sbatch", *flags, SLURM / "solve.sbatch", *arguments, **variables)


def study(kind, *arguments, **variables):
    """The finished command, and the columns of its table."""
    run = call(SLURM / "submit", kind, "--wait", *arguments, **variables)
    rows = list(csv.DictReader(Path(f"{kind}-results/table.csv").read_text().splitlines()))
    assert rows, run.stderr
    return run, {key: [row[key] for row in rows] for key in rows[0]}


def numbers(column):
    return [float(value) for value in column]


def test_one_solve_takes_the_users_environment_and_launcher(folder):
    launcher = folder / "launcher"
    launcher.write_text('#!/bin/sh\necho "launched in $SITE with $1 $2"\nexec mpiexec "$@"\n')
    launcher.chmod(0o755)
    Path("site.sh").write_text(f"SITE=testing\nPARHDG_MPIEXEC='{launcher}'\n")
    run = sbatch("my plate.toml", "-o", "out", "--no-plots", PARHDG_ENV="site.sh")
    assert run.returncode == 0, Path("log").read_text()
    assert "launched in testing with -n 2" in Path("log").read_text()
    summary = json.loads(Path("out/summary.json").read_text())
    assert summary["ranks"] == 2
    centre = summary["results"]["default"]["probes"]["centre"]
    assert centre["deflection"] == pytest.approx(PEAK, rel=0.01)


@pytest.mark.parametrize("launcher", ["", "srun --mpi=pmix"], ids=["mpiexec", "srun"])
def test_a_job_spans_two_nodes(launcher):
    Path("where.py").write_text(
        "import os; from parhdg.linalg import stack\n"
        "print(*stack.world().gather(os.environ['SLURMD_NODENAME']) or [], end='')"
    )
    solve = [str(SLURM / "solve.sbatch"), "my plate.toml", "--no-plots", "--set"]
    steps = [  # in one job, as sbatch --wait is slow to notice an end
        join([str(SLURM.parent / "scripts" / "python"), "-n", "3", "where.py"]) + " >nodes",
        *(join(["bash", *solve, f"solver.method={m}", "-o", m]) for m in ("iterative", "direct")),
        join(["bash", *solve, "plate.thickness=-1"]),
    ]
    flags = ["--wait", "--nodes=2", "--ntasks=3", "--output=log", f"--wrap={' && '.join(steps)}"]
    site = {"PARHDG_MPIEXEC": launcher, "PARHDG_ROOT": str(SLURM.parent), **ON_LOOPBACK}
    status, log = call("sbatch", *flags, **site).returncode, Path("log").read_text()
    assert (status, log.count("parhdg: error:")) == (2, 1), log
    assert set(Path("nodes").read_text().split()) == {"node1", "node2"}
    for method in ("iterative", "direct"):
        summary = json.loads(Path(method, "summary.json").read_text())
        assert summary["ranks"] == len(list(Path(method).glob("default-pieces/*.vtu"))) == 3
        centre = summary["results"]["default"]["probes"]["centre"]
        assert centre["deflection"] == pytest.approx(PEAK, rel=0.01)


def test_a_failing_job_has_parhdgs_status():
    assert sbatch("absent.toml").returncode == 2
    assert "absent.toml" in Path("log").read_text()


def test_a_parameter_study_gathers_what_succeeded_and_names_the_rest():
    run, table = study(
        "study", "--vary", "load.1.pressure", "1", "nonsense", "-3e0", "-a%2", *SOLVE
    )
    assert run.returncode == 1
    assert table["task"] == ["1", "3"]
    assert numbers(table["probes.centre.deflection"]) == pytest.approx([PEAK, -3 * PEAK], rel=0.01)
    for report in (run.stderr, Path("study-results/gather.log").read_text()):
        assert "task 2, load.1.pressure nonsense: exit status 2" in report


def test_a_convergence_study_has_rates():
    run, table = study("study", "--vary", "n", "8", "16", "-n", "2", "-p", "local", *CONVERGE)
    assert run.returncode == 0
    assert table["n"] == ["8", "16"]
    assert float(table["deflection_rate"][1]) == pytest.approx(2, abs=0.4)
    assert "deflection_rate" in run.stdout


def test_strong_scaling_solves_one_problem_on_each_rank_count():
    run, table = study("strong", "--ranks", "1", "2", "--array=%1", *SOLVE)
    assert run.returncode == 0
    for ranks in (1, 2):
        assert (
            json.loads(Path(f"strong-results/{ranks}/summary.json").read_text())["ranks"] == ranks
        )
    one, two = numbers(table["seconds"])
    assert numbers(table["speed_up"]) == pytest.approx([1, one / two])
    assert numbers(table["efficiency"]) == pytest.approx([1, one / two / 2])


def test_weak_scaling_grows_the_mesh():
    run, table = study("weak", "--ranks", "1", "2", "--grow", "n=10", *CONVERGE)
    assert run.returncode == 0
    assert table["n"] == ["10", "14"]
    (small, large), (one, two) = numbers(table["unknowns"]), numbers(table["seconds"])
    assert large / small == pytest.approx(2, rel=0.1)
    assert numbers(table["efficiency"]) == pytest.approx([1, large / small / 2 * one / two])


def test_a_refused_study_leaves_nothing():
    run = call(SLURM / "submit", "strong", "--ranks", "1", *SOLVE, SBATCH_PARTITION="absent")
    assert run.returncode == 1
    assert "partition" in run.stderr
    assert not Path("strong-results").exists()


def test_earlier_results_are_kept():
    Path("study-results/1").mkdir(parents=True)
    run = call(SLURM / "submit", "study", "--vary", "n", "4", *CONVERGE)
    assert run.returncode == 2
    assert "--folder" in run.stderr
    assert Path("study-results/1").exists()
