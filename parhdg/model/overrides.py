"""The command line's --set KEY=VALUE, applied to a case file's tables."""

import re
from typing import Any

from ..errors import InputError
from ..text import folded
from .case import LISTS
from .syntax import parse_value

_PART = re.compile(r'"([^"]*)"|([^.\[\]"]+)')
_TEXT_KEYS = ("title", "name", "case", "file")
_RIVALS = {"size": "divisions", "divisions": "size"}


def apply_override(tables: dict[str, Any], override: str) -> None:
    """Set one key in place. Entries of a list go by their number, from 1, or by their name."""
    key, _, text = (part.strip() for part in override.partition("="))
    path = [quoted or bare.strip() for quoted, bare in _PART.findall(key)]
    if not path or not text:
        raise InputError(f"--set {override}: write KEY=VALUE, as in plate.thickness=0.3.")
    value = parse_value(text)
    if path[-1] in _TEXT_KEYS and not isinstance(value, str):
        value = text
    if path[0] in LISTS and not isinstance(tables.setdefault(path[0], []), list):
        tables[path[0]] = [tables[path[0]]]
    try:
        _assign(tables, path, value)
    except InputError as error:
        raise InputError(f"--set {override}: {error}") from None
    if len(path) == 2 and path[0] == "mesh" and "rectangle" in tables["mesh"]:
        tables["mesh"].pop(_RIVALS.get(path[1]), None)


def _assign(holder: Any, path: list[str], value: Any) -> None:
    part, *rest = path
    slots: list[Any]
    if isinstance(holder, list):
        slots = _positions(holder, part)
    elif isinstance(holder, dict):
        slots = [part]
        holder.setdefault(part, {})
    else:
        raise InputError(f'"{part}" follows a key that holds a single value.')
    for slot in slots:
        if rest:
            _assign(holder[slot], rest, value)
        else:
            holder[slot] = value


def _positions(entries: list[Any], part: str) -> list[int]:
    if re.fullmatch(r"[0-9]{1,9}", part) and 1 <= int(part) <= len(entries):
        return [int(part) - 1]
    names = [str(entry.get("name", "")) if isinstance(entry, dict) else "" for entry in entries]
    named = [position for position, name in enumerate(names) if folded(name) == folded(part)]
    if named:
        return named
    if not entries:
        raise InputError("the case has no such entries; set the whole list, as KEY=[{...}].")
    known = ", ".join(dict.fromkeys(filter(None, names)))
    mend = f"Give its number, 1 to {len(entries)}" + (f", or its name: {known}." if known else ".")
    raise InputError(f'there is no entry "{part}". {mend}')
