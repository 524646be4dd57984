"""Time, memory and moment error of parhdg and of NGSolve, run in turn on an idle machine.

usage: scripts/python scripts/benchmarks/speed.py [--cells ...] [--n ...] [--degree ...] ...

NGSolve is the extra `benchmark`. Prints a Markdown table with a row for each combination.
"""

import argparse
import itertools
import json
import os
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import Any

HERE = Path(__file__).resolve().parent
Run = dict[str, Any]


def measured(command: list[Any], output: Path | None = None) -> Run:
    """The JSON that a command prints or writes, with the peak memory of its largest process."""
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    run = json.loads(output.read_text())[0] if output else json.loads(printed)
    return {**run, "memory": usage.ru_maxrss / 2**20}


def ours(cells: str, n: int, degree: int, thickness: float, cores: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "rows.json")
        problem = ["--cells", cells, "--n", n, "--degree", degree, "--thickness", thickness]
        options = ["--warp", 0.05, "--quiet", "--json", output]
        return measured([HERE.parent / "run", "-n", cores, "converge", *problem, *options], output)


def columns(runs: list[Run]) -> list[str]:
    seconds, last = median(run["seconds"] for run in runs), runs[-1]
    return [f"{seconds:.2f}", f"{last['memory']:.2f}", f"{last['moment']:.1e}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cells", nargs="+", default=["tri"], choices=["tri", "quad"])
    parser.add_argument("--n", nargs="+", default=[128], type=int)
    parser.add_argument("--degree", nargs="+", default=[3], type=int)
    parser.add_argument("--thickness", nargs="+", default=[0.01], type=float)
    parser.add_argument("--cores", nargs="+", default=[1], type=int)
    parser.add_argument("--repeats", default=1, type=int, help="medians are taken over them")
    parser.add_argument("--alone", action="store_true", help="leave NGSolve out")
    parser.add_argument("--peer-python", help="a Python that has NGSolve, if this one has not")
    given = parser.parse_args()
    if not (given.alone or given.peer_python or find_spec("ngsolve")):
        parser.error(f"NGSolve is missing: run {sys.executable} -m pip install ngsolve")
    peer = [given.peer_python or sys.executable, HERE / "peer.py"]

    titles = ["cells", "n", "k", "t", "cores", "unknowns", "iterations", "s", "GB", "error"]
    titles += [] if given.alone else ["NGSolve s", "GB", "error", "time ratio"]
    print("|", " | ".join(titles), "|\n" + "|---" * len(titles) + "|")
    for case in itertools.product(given.cells, given.n, given.degree, given.thickness, given.cores):
        own, other = [], []
        for _ in range(given.repeats):
            own.append(ours(*case))
            if not given.alone:
                other.append(measured([*peer, *case]))
        row = [*map(str, case), f"{own[0]['unknowns']:,}", str(own[0]["iterations"]), *columns(own)]
        if other:
            ratios = [a["seconds"] / b["seconds"] for a, b in zip(own, other, strict=True)]
            spread = f" ({min(ratios):.2f}–{max(ratios):.2f})" if len(ratios) > 1 else ""
            row += [*columns(other), f"{median(ratios):.2f}{spread}"]
        print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
