"""The entry point: arguments in, exit status out."""

import argparse
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from ..errors import InputError, ParhdgError
from ..linalg import stack
from . import console, converge, example, mesh, ranks, solve, version

_EPILOG = """Options after -- go to PETSc, as in: parhdg solve floor.toml -- -log_view.
Exit status: 0 done, 2 bad input, 1 any other failure."""


class _Parser(argparse.ArgumentParser):
    """Speaks once, however many ranks there are."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # argparse takes -1e-2 for a flag

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")

    def print_help(self, file: Any = None) -> None:
        if stack.launched()[0] == 0:
            console.say(self.format_help().rstrip())


def main(argv: Sequence[str] | None = None) -> int:
    try:
        _run(list(sys.argv[1:] if argv is None else argv))
    except ParhdgError as error:
        return ranks.fail_together(str(error), 2 if isinstance(error, InputError) else 1)
    except MemoryError:
        return ranks.fail_alone("Out of memory. Use fewer cells, a lower degree or more nodes.")
    except KeyboardInterrupt:
        return ranks.fail_alone("Interrupted.")
    return 0


def _run(words: list[str]) -> None:
    split = words.index("--") if "--" in words else len(words)
    stack.petsc_arguments[:] = words[split + 1 :]
    parser = _parser()
    arguments = parser.parse_args(words[:split])
    if arguments.run is None:
        parser.error("give a command: solve, mesh, example or converge")
    with console.showing_progress(arguments.quiet):
        arguments.run(arguments)


def _parser() -> _Parser:
    parser = _Parser(
        prog="parhdg",
        description="Reissner-Mindlin plates on polygonal meshes, on one process or under MPI.",
        epilog=_EPILOG,
    )
    parser.add_argument(
        "--version",
        dest="run",
        action="store_const",
        const=version.run,
        help="show the versions of parhdg and its stack, and the solvers on offer",
    )
    parser.set_defaults(quiet=False)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in (solve, mesh, example, converge):
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.HELP, description=module.HELP)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser
