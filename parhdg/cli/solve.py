"""parhdg solve"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from .. import progress
from ..parallel import together
from . import console, ranks

HELP = "solve a case file and write the results folder"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("case", type=Path, metavar="CASE.toml")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FOLDER", help="default: CASE-results in this folder"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key of the case, as in plate.thickness=0.3; may be repeated",
    )
    parser.add_argument("--no-plots", action="store_true", help="write no PNG files")
    parser.add_argument("-q", "--quiet", action="store_true", help="no progress and no table")


def run(arguments: Namespace) -> None:
    comm = ranks.start()
    from ..api import solve
    from ..model.load import load_case
    from ..output.folder import require_free, require_writable
    from ..output.pictures import get_ready
    from .report import report

    with together(comm):
        case = load_case(arguments.case, arguments.set)
    folder = arguments.output or Path(f"{arguments.case.stem}-results")
    require_writable(comm, folder)
    require_free(comm, folder)
    if not arguments.no_plots:
        get_ready(comm)
    results = solve(case, comm)
    summary = results.summary()
    if comm.rank == 0:
        for note in summary["notes"]:
            progress.notice(note)
        for warning in summary["warnings"]:
            console.complain("warning", warning)
    results.write(folder, plots=not arguments.no_plots)
    with together(comm):
        if comm.rank == 0 and not arguments.quiet:
            console.say("\n".join([*report(summary), "", f"Results are in {folder}"]))
