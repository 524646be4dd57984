"""parhdg example"""

import os
from argparse import ArgumentParser, Namespace
from importlib.resources import files
from pathlib import Path

from ..errors import InputError
from ..output.files import reported
from ..parallel import together
from ..text import folded, suggestion
from . import console, ranks

HELP = "list the packaged examples, or write one into this folder"
_FOLDER = files("parhdg") / "examples"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME")


def run(arguments: Namespace) -> None:
    comm = ranks.start_if_launched()
    with together(comm):
        if comm.rank == 0:
            console.say(_listing() if arguments.name is None else _copy(arguments.name))


def _examples() -> dict[str, bytes]:
    found = sorted(_FOLDER.iterdir(), key=lambda file: file.name)
    return {file.name[:-5]: file.read_bytes() for file in found if file.name.endswith(".toml")}


def _listing() -> str:
    """Each example's first line says what it is."""
    rows = [(name, text.decode().splitlines()[0][2:]) for name, text in _examples().items()]
    return "\n".join([*console.table(rows, "<<"), "Write one here with: parhdg example NAME"])


def _copy(given: str) -> str:
    """The case file, and the drawing of the same name if it has one."""
    examples, name = _examples(), folded(given).removesuffix(".toml")
    if name not in examples:
        raise InputError(
            f'there is no example "{given}".{suggestion(name, examples)} '
            f"The examples are {', '.join(examples)}."
        )
    wanted, drawing = {Path(f"{name}.toml"): examples[name]}, _FOLDER / f"{name}.dxf"
    if drawing.is_file():
        wanted[Path(drawing.name)] = drawing.read_bytes()
    missing = [path for path, content in wanted.items() if not _is_here(path, content)]
    for path in missing:
        _write(path, wanted[path])
    done = f"Wrote {' and '.join(map(str, missing))}" if missing else f"{name}.toml is here already"
    return f"{done}. Solve it with: parhdg solve {name}.toml"


def _is_here(path: Path, content: bytes) -> bool:
    with reported(InputError, path):
        if path.is_file() and path.read_bytes() == content:
            return True
    if os.path.lexists(path):
        raise InputError(f"{path} exists, and is not the example. Move it away.")
    return False


def _write(path: Path, content: bytes) -> None:
    with reported(InputError, path):
        file = path.open("xb")
        try:
            with file:
                file.write(content)
        except OSError:
            path.unlink()
            raise
