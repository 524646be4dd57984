"""The record of the files in a results folder that parhdg wrote, and so may replace or delete."""

import hashlib
import json
import re
from contextlib import suppress
from pathlib import Path

from .files import flush

RECORD = ".parhdg-files.json"
_ENDS = 1 << 20  # bytes at each end of a file that its fingerprint covers
_INSIDE = re.compile(r"[^./\\\0][^/\\\0]*(/[^./\\\0][^/\\\0]*)?")  # a file, or one in a sub-folder

Entry = tuple[str, str]  # a path from the folder, and a fingerprint


def fingerprint(path: Path) -> str:
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(_ENDS)
        file.seek(max(len(head), size - _ENDS))
        return f"{size}-{hashlib.sha256(head + file.read()).hexdigest()[:24]}"


def read_record(folder: Path) -> set[Entry]:
    """The entries whose files are still as parhdg wrote them. The record itself is not trusted."""
    try:
        listed = json.loads((folder / RECORD).read_bytes())
        entries = {(str(name), str(mark)) for name, mark in listed}
    except (OSError, ValueError, TypeError, RecursionError):
        return set()
    return {entry for entry in entries if _is_intact(folder, *entry)}


def _is_intact(folder: Path, name: str, mark: str) -> bool:
    path = folder / name
    with suppress(OSError, ValueError):
        if _INSIDE.fullmatch(name) and not (path.is_symlink() or path.parent.is_symlink()):
            return path.is_file() and fingerprint(path) == mark
    return False


def write_record(folder: Path, staging: Path, entries: set[Entry]) -> None:
    draft = staging / RECORD
    draft.write_text(json.dumps(sorted(entries)), encoding="ascii")
    flush(draft)
    draft.replace(folder / RECORD)
