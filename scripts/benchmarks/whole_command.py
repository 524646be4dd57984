"""The whole `solve` command, with plots, of this tree and of another, run in turn.

usage: scripts/python scripts/benchmarks/whole_command.py OTHER_TREE [--ranks N] [--repeats N] ...

The case is the other tree's floor example. Prints a Markdown table of median wall times, and of the
peak memory of the largest process. `--more N` adds so many combinations, to show how both grow.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = """import sys
sys.path.insert(0, {tree!r})
from parhdg.cli.main import main
sys.exit(main())"""


def run(tree: Path, words: list[str], ranks: int) -> tuple[float, ...]:
    """Seconds in all and of output, megabytes, and the number of pictures."""
    with tempfile.TemporaryDirectory() as folder:
        command = [ROOT / "scripts/python", "-n", ranks, "-c", PROGRAM.format(tree=str(tree))]
        start = time.perf_counter()
        process = subprocess.Popen(
            [*map(str, command), "solve", *words, "-o", "out", "--quiet"],
            cwd=folder,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            sys.exit(f"The run of {tree} failed.")
        summary = json.loads(Path(folder, "out/summary.json").read_text(encoding="utf-8"))
    pictures = sum(name.endswith(".png") for name in summary["files"])
    return seconds, summary["seconds"]["output"], usage.ru_maxrss / 2**10, pictures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path, help="a checkout of another version")
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--more", type=int, default=0)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    other = arguments.other.resolve()
    changes = [f"combinations.more{i}.dead={i + 1}" for i in range(arguments.more)] + arguments.set
    words = [str(other / "parhdg/examples/floor.toml"), *(f"--set={each}" for each in changes)]
    runs: dict[Path, list[tuple[float, ...]]] = {other: [], ROOT: []}
    for _ in range(arguments.repeats):
        for tree, found in runs.items():
            found.append(run(tree, words, arguments.ranks))
    rows = [[median(column) for column in zip(*found, strict=True)] for found in runs.values()]
    print(
        "| tree | seconds | of which output | MB | pictures | time / other |\n" + "|---" * 6 + "|"
    )
    for name, (seconds, output, memory, pictures) in zip(("other", "this"), rows, strict=True):
        cells = f"{seconds:.2f} | {output:.2f} | {memory:.0f} | {pictures:.0f}"
        print(f"| {name} | {cells} | {seconds / rows[0][0]:.2f} |")


if __name__ == "__main__":
    main()
