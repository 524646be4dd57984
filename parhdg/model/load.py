"""Reading a case file."""

import os
from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError
from ..text import decode, folded, printable, read_bytes, suggestion
from .case import Case
from .overrides import apply_override
from .syntax import parse_toml
from .table import BadKeyError, check_keys


def load_case(path: str | os.PathLike[str], overrides: Sequence[str] = ()) -> Case:
    """The case in a TOML file, changed by `overrides` such as "plate.thickness=0.3"."""
    path = Path(path)
    text = decode(read_bytes(path))
    try:
        tables = parse_toml(text)
        for override in overrides:
            apply_override(tables, override)
        check_keys(tables, Case.model_fields)
        mesh = tables.get("mesh")
        if isinstance(mesh, dict) and isinstance(mesh.get("file"), str):
            mesh["file"] = _find_mesh(path.absolute().parent, mesh["file"])
        case = Case(**tables)
    except InputError as error:
        raise InputError(printable(f"{path}: {error}")) from None
    case._source = str(path)
    return case


def _find_mesh(folder: Path, written: str) -> Path:
    """The file that a path names here, or would name on Windows or macOS."""
    found = folder
    for part in Path(os.path.expanduser(written.strip().replace("\\", "/"))).parts:
        if not os.path.exists(found / part):
            names = _names_in(found)
            alike = [name for name in names if folded(name) == folded(part)]
            if len(alike) != 1:
                raise BadKeyError(
                    "mesh.file",
                    f'cannot find "{written}": there is no "{part}" in {found}.'
                    f"{suggestion(part, names)} Paths are relative to the case file.",
                )
            (part,) = alike
        found /= part
    if os.path.isdir(found):
        raise BadKeyError("mesh.file", f"{found} is a folder; name the mesh file in it.")
    return found


def _names_in(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError:
        return []
