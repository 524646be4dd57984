"""parhdg converge"""

import json
import math
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..limits import MAX_CELLS, MAX_DEGREE
from ..mesh.generate import KINDS
from ..output.files import replace_file, require_writable_file
from ..parallel import together
from . import console, ranks
from .values import between, png

if TYPE_CHECKING:
    from ..model.case import SolverSettings

HELP = "measure errors and rates on the paper's manufactured solution"


def add_arguments(parser: ArgumentParser) -> None:
    def option(name: str, metavar: str, text: str, **more: Any) -> None:
        parser.add_argument(name, metavar=metavar, help=text, **more)

    divisions, degree = between(int, 1, math.isqrt(MAX_CELLS)), between(int, 1, MAX_DEGREE)
    kinds = f"any of {', '.join(KINDS)} (default: tri)"
    option("--cells", "KIND", kinds, nargs="+", type=str.lower, choices=KINDS)
    option("--n", "N", "divisions a side (default: 4 8 16 32)", nargs="+", type=divisions)
    option("--mesh", "FILE", "meshes of the unit square, in place of those", nargs="+", type=Path)
    refine = "split every cell R times on its own rank, for each R (default: 0)"
    option("--refine", "R", refine, nargs="+", type=between(int, 0, 13), default=[0])
    warp = "move each vertex by A sin(2 pi x) sin(2 pi y) in x and in y"
    option("--warp", "A", warp, type=between(float, -1, 1), default=0.0)
    option("--seed", "S", "of Voronoi cells", type=between(int, 0, 2**32 - 1), default=0)
    option("--degree", "K", "default: 1 2 3", nargs="+", type=degree, default=[1, 2, 3])
    option("--trace-degree", "L", "K, or the default max(1, K - 1)", type=degree)
    thickness = between(float, 1e-14, 1e3)
    option("--thickness", "T", "default: 0.01", nargs="+", type=thickness, default=[0.01])
    option("--scheme", "SCHEME", "symmetric (default) or published")
    option("--method", "METHOD", "auto (default), iterative, schur-cg or direct")
    option("--tolerance", "X", "of iterative solves (default: 1e-10)", type=float)
    option("--json", "FILE", "write the rows to this file", type=Path)
    option("--plot", "PNG", "draw the errors against the cell size", type=png)
    parser.add_argument("-q", "--quiet", action="store_true", help="no progress and no table")


def run(arguments: Namespace) -> None:
    comm = ranks.start()
    from ..verification.convergence import ERRORS
    from ..verification.study import study

    series = _series(arguments)
    settings = [_settings(arguments, degree) for degree in arguments.degree]
    with together(comm):
        if comm.rank == 0:
            for path in filter(None, (arguments.json, arguments.plot)):
                require_writable_file(path)
    rows = []
    for row in study(comm, series, settings, arguments.thickness, arguments.warp, arguments.refine):
        with together(comm):
            if comm.rank == 0 and not arguments.quiet:
                console.say(_lines(row, ERRORS, named=bool(arguments.mesh)))
        rows.append(row)
    with together(comm):
        if comm.rank == 0 and arguments.json:
            replace_file(arguments.json, (json.dumps(rows, indent=2) + "\n").encode())
        if comm.rank == 0 and arguments.plot:
            from ..output.plots.convergence import draw_convergence

            replace_file(arguments.plot, draw_convergence(rows))


def _series(arguments: Namespace) -> list[list[Any]]:
    from ..verification.study import Generated

    if arguments.mesh:
        if arguments.cells or arguments.n:
            raise InputError("--mesh takes the place of --cells and --n; give one or the other.")
        return [arguments.mesh]
    sizes = arguments.n or ((4,) if len(arguments.refine) > 1 else (4, 8, 16, 32))
    return [
        [Generated(kind, n, arguments.seed) for n in sizes] for kind in arguments.cells or ["tri"]
    ]


def _settings(arguments: Namespace, degree: int) -> "SolverSettings":
    """The solver's settings, by the rules of a case file."""
    from ..model.case import SolverSettings

    keys = ("trace_degree", "scheme", "method", "tolerance")
    given = {key: value for key in keys if (value := getattr(arguments, key)) is not None}
    try:
        return SolverSettings(degree=degree, **given)
    except InputError as error:
        key, _, reason = str(error).partition(": ")
        raise InputError(f"argument --{key.replace('_', '-')}: {reason}") from None


def _lines(row: dict[str, Any], errors: tuple[str, ...], named: bool) -> str:
    """A row, under a heading if it starts a series."""
    line = f"{row['n']:5} {row['unknowns']:10,} {row['iterations']:5} {row['seconds']:8.2f}"
    for name in errors:
        rate = row["rates"].get(name)
        line += f" {row[name]:11.3e} {'' if rate is None else f'{rate:.2f}':>5}"
    line = f"{line}  {row['cells']}" if named else line.rstrip()
    if row["rates"]:
        return line
    return (
        f"\n{'files' if named else row['cells']}, degree {row['degree']}, "
        f"thickness {row['thickness']:g}\n    n   unknowns  iter  seconds"
        + "".join(f" {name:>11}  rate" for name in errors)
        + f"\n{line}"
    )
