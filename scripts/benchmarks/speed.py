"""Time and memory of parhdg and of NGSolve, run in turn on an idle machine.

usage: scripts/python scripts/benchmarks/speed.py [square|floor] [--n ...] [--degree ...] ...

NGSolve is the extra `benchmark`. Prints a Markdown table with a row for each combination.
"""

import argparse
import itertools
from statistics import median

import floor
import runs
from runs import Run, middle, print_row


def columns(found: list[Run]) -> list[str]:
    error = [f"{found[0]['moment']:.1e}"] if "moment" in found[0] else []
    return [f"{middle(found, 'seconds'):.2f}", f"{middle(found, 'memory'):.2f}", *error]


def ratios(own: list[Run], other: list[Run]) -> list[str]:
    times = [a["seconds"] / b["seconds"] for a, b in zip(own, other, strict=True)]
    spread = f" ({min(times):.2f}–{max(times):.2f})" if len(times) > 1 else ""
    memory = middle(own, "memory") / middle(other, "memory")
    return [f"{median(times):.2f}{spread}", f"{memory:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("plate", nargs="?", default="square", choices=["square", "floor"])
    parser.add_argument("--n", nargs="+", type=int, help="divisions (128), or bays (10), a side")
    parser.add_argument("--degree", nargs="+", type=int, help="3 on the square, 2 on the floor")
    parser.add_argument("--cells", nargs="+", default=["tri"], choices=["tri", "quad"])
    parser.add_argument("--thickness", nargs="+", default=[0.01], type=float, help="of the square")
    parser.add_argument("--cores", nargs="+", default=[1], type=int)
    parser.add_argument("--method", nargs="+", default=["auto"])
    parser.add_argument("--alone", action="store_true", help="leave NGSolve out")
    given = runs.parsed(parser)
    choices: tuple[list, ...]
    if given.plate == "square":
        titles, figures = ["cells", "n", "k", "t"], ["s", "GB", "error"]
        choices = given.cells, given.n or [128], given.degree or [3], given.thickness
    else:
        titles, figures = ["bays", "divisions", "k"], ["s", "GB"]
        choices = given.n or [10], [floor.DIVISIONS], given.degree or [2]
    titles += ["cores", "method", "unknowns", *figures]
    titles += [] if given.alone else ["NGSolve s", *figures[1:], "time ratio", "memory ratio"]
    print_row(*titles, head=True)
    for *words, cores in itertools.product(*choices, given.cores):
        plate, other = (given.plate, *words), []
        by_method: dict[str, list[Run]] = {method: [] for method in given.method}
        for _ in range(given.repeats):
            for method, own in by_method.items():
                own.append(runs.own(plate, cores, method))
            if not given.alone:
                other.append(runs.peer(plate, cores, given.peer_python))
        for own in by_method.values():
            first = own[0]
            used = f"`{first['method']}`" + (
                f", {first['iterations']}" if first["iterations"] else ""
            )
            compared = [*columns(other), *ratios(own, other)] if other else []
            print_row(*words, cores, used, f"{first['unknowns']:,}", *columns(own), *compared)


if __name__ == "__main__":
    main()
