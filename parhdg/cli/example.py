"""parhdg example"""

from argparse import ArgumentParser, Namespace
from importlib.resources import files
from pathlib import Path

from ..errors import InputError
from ..output.files import reported
from ..parallel import together
from ..text import folded, suggestion
from . import console, ranks

HELP = "list the packaged examples, or write one into this folder"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME")


def run(arguments: Namespace) -> None:
    comm = ranks.start_if_launched()
    with together(comm):
        if comm.rank == 0:
            console.say(_listing() if arguments.name is None else _copy(arguments.name))


def _examples() -> dict[str, bytes]:
    found = sorted((files("parhdg") / "examples").iterdir(), key=lambda file: file.name)
    return {file.name[:-5]: file.read_bytes() for file in found if file.name.endswith(".toml")}


def _listing() -> str:
    """Each example's first line says what it is."""
    rows = [(name, text.decode().splitlines()[0][2:]) for name, text in _examples().items()]
    return "\n".join([*console.table(rows, "<<"), "Write one here with: parhdg example NAME"])


def _copy(given: str) -> str:
    examples, name = _examples(), folded(given).removesuffix(".toml")
    if name not in examples:
        raise InputError(
            f'there is no example "{given}".{suggestion(name, examples)} '
            f"The examples are {', '.join(examples)}."
        )
    path, advice = Path(f"{name}.toml"), f"Solve it with: parhdg solve {name}.toml"
    with reported(InputError, path):
        if path.is_file() and path.read_bytes() == examples[name]:
            return f"{path} is here already. {advice}"
        try:
            file = path.open("xb")
        except FileExistsError:
            raise InputError(f"{path} exists, and is not the example. Move it away.") from None
        try:
            with file:
                file.write(examples[name])
        except OSError:
            path.unlink()
            raise
    return f"Wrote {path}. {advice}"
