"""slurm/submit with a stand-in for sbatch, and its table from made-up tasks."""

import csv
import json
import os
from pathlib import Path

import pytest
from launch import python

SUBMIT = Path(__file__).parents[2] / "slurm" / "main.py"
SBATCH = '#!/bin/sh\necho "$SBATCH_ARRAY_INX $*" >>calls\nwc -l <calls\n'
SOLVE = ("--", "solve", "plate.toml")


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    Path("sbatch").write_text(SBATCH)
    Path("sbatch").chmod(0o755)


def submit(kind, *words, **variables):
    """The words of each call of sbatch."""
    run = python(SUBMIT, kind, "--folder", "study", *words, env=variables)
    assert run.returncode == 0, run.stderr
    return [line.split() for line in Path("calls").read_text().splitlines()]


def gathered(name, contents):
    for number, content in enumerate(contents, 1):
        Path(f"study/{number}/status").write_text("0")
        Path(f"study/{number}/{name}").write_text(json.dumps(content))
    run = python(SUBMIT, "gather", "study")
    assert run.returncode == 0, run.stderr
    rows = list(csv.DictReader(Path("study/table.csv").read_text("utf-8").splitlines()))
    return {key: [row[key] for row in rows] for key in rows[0]}


def summary(*names, **more):
    result = {"total_reaction": -1.5, "extremes": {}, "probes": {}}
    return {
        "mesh": {"cells": 1},
        "unknowns": 1,
        "solver": {"iterations": {"saddle": 1}},
        "seconds": {"solve": 1},
        "results": dict.fromkeys(names, result),
        **more,
    }


def test_negative_values_are_no_flags_and_no_name_is_a_formula():
    values = ["-1e3", "-.5", "-x^2", "-sin(y)"]
    tasks, _ = submit("study", "--vary", "load.1.pressure", *values, "-n", "2", "-xnode7", *SOLVE)
    assert tasks[2:6] == ["-n", "2", "-xnode7", "--array=1-4"]
    table = gathered("summary.json", [summary(name) for name in ("=1+1", "@a", " +b", "荷")])
    assert table["load.1.pressure"] == ["-1e3", "-.5", "'-x^2", "'-sin(y)"]
    assert table["case"] == ["'=1+1", "'@a", "' +b", "荷"]
    assert table["total_reaction"] == ["-1.5"] * 4


def test_a_negative_option_of_converge_reaches_it():
    from parhdg.cli.main import main

    submit("study", "--vary", "warp", "-1e-2", "--", "converge", "--n", "2", "--degree", "1", "-q")
    assert main(Path("study/1/arguments").read_text().split("\0")[:-1]) == 0
    assert main(["converge", "--n", "2", "--degree", "1", "-q", "--warp", "-1e-2"]) == 0


@pytest.mark.parametrize(
    ("words", "variables"),
    [(["--array=1-3%2"], {}), (["-a", "%2"], {}), ([], {"SBATCH_ARRAY_INX": "0-99%2"})],
)
def test_a_throttle_is_kept_and_the_gathering_job_is_no_array(words, variables):
    tasks, gather = submit("study", "--vary", "solver.degree", 1, 2, 3, *words, *SOLVE, **variables)
    assert [word for word in tasks if word.startswith(("--array", "-a"))] == ["--array=1-3%2"]
    assert not [word for word in gather if "%2" in word]


def test_a_throttle_makes_scaling_jobs_take_turns():
    calls = submit("strong", "--ranks", 1, 2, 4, "--array=%1", *SOLVE)
    after = [[word[22:] for word in call if "--dependency" in word] for call in calls]
    assert after == [[], ["1"], ["2"], ["1:2:3"]]


@pytest.mark.parametrize(
    ("key", "values", "mesh"),
    [
        ("trace-degree", (1, 2), "n"),
        ("method", ("auto", "direct"), "n"),
        ("seed", (1, 2), "n"),
        ("tolerance", (1e-6, 1e-9), "mesh"),
    ],
)
def test_any_varied_option_but_the_mesh_makes_a_series(key, values, mesh):
    submit("study", "--vary", mesh, 4, 8, "--vary", key, *values, "--", "converge")
    rows = [
        {"cells": "tri" if mesh == "n" else f"{n}.msh", "n": n, "degree": 2, "thickness": 0.1}
        | {"method": "direct", "cell_count": n * n}
        | dict.fromkeys(("rotation", "t_shear", "moment", "deflection"), n**-order)
        for n in (4, 8)
        for order in (2, 3)
    ]
    rates = gathered("rows.json", [[row] for row in rows])["moment_rate"]
    assert rates[:2] == ["", ""] and list(map(float, rates[2:])) == pytest.approx([2, 3])


def test_modes_are_gathered_from_a_case_with_no_load():
    submit("study", "--vary", "plate.thickness", 1, *SOLVE)
    found = summary(modes=[{"frequency": 3}, {"frequency": 5}], buckling=[{"factor": 7}])
    table = gathered("summary.json", [found])
    assert (table["modes.2.frequency"], table["buckling.1.factor"]) == (["5"], ["7"])
