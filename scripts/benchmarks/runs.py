"""Runs of parhdg and of NGSolve, each in a process of its own."""

import argparse
import json
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import Any

HERE = Path(__file__).resolve().parent
Run = dict[str, Any]


def parsed(parser: argparse.ArgumentParser) -> argparse.Namespace:
    """With the options that all comparisons have."""
    parser.add_argument("--repeats", default=1, type=int, help="medians are taken over them")
    parser.add_argument("--peer-python", help="a Python that has NGSolve, if this one has not")
    given = parser.parse_args()
    if not (getattr(given, "alone", False) or given.peer_python or find_spec("ngsolve")):
        parser.error(f"NGSolve is missing: run {sys.executable} -m pip install ngsolve")
    return given


def _printed(*command: Any) -> Run:
    done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode:
        sys.exit(f"{' '.join(done.args)} failed")
    return json.loads(done.stdout.splitlines()[-1])


def own(plate: tuple[Any, ...], cores: int, method: str = "auto") -> Run:
    """`plate` has the first words of own.py and peer.py."""
    return _printed(HERE.parent / "python", "-n", cores, HERE / "own.py", *plate, method)


def peer(plate: tuple[Any, ...], cores: int, python: str | None) -> Run:
    return _printed(python or sys.executable, HERE / "peer.py", *plate, cores)


def middle(runs: list[Run], key: str) -> float:
    return median(run[key] for run in runs)


def print_row(*cells: Any, head: bool = False) -> None:
    print(
        "|",
        " | ".join(map(str, cells)),
        "|" + head * ("\n" + "|---" * len(cells) + "|"),
        flush=True,
    )
