"""File names made from users' names."""

import itertools
import re
import sys
import unicodedata
from collections.abc import Iterable, Sequence

from ..text import folded

_LONGEST = 80  # bytes
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # not files on Windows


def cleaned(name: str) -> str:
    """The name's letters, digits, underscores and inner dots, with a hyphen for all else."""
    kept = "".join(
        char if unicodedata.category(char)[0] in "LNM" or char in "_." else "-"
        for char in unicodedata.normalize("NFC", name)
    )
    encoding = sys.getfilesystemencoding()
    short = kept.strip(".-").encode(encoding, "ignore")[:_LONGEST].decode(encoding, "ignore")
    stem = re.sub(r"[.-]{2,}", "-", short).strip(".-") or "unnamed"
    return f"_{stem}" if _DEVICES.fullmatch(stem.partition(".")[0]) else stem


class Names:
    """Hands out names that differ even on a file system that ignores letter case."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(map(folded, taken))

    def stem(self, name: str, endings: Sequence[str]) -> str:
        """A stem that is free with each of these endings."""
        first = cleaned(name)
        stem, numbers = first, itertools.count(2)
        while any(folded(stem + ending) in self._taken for ending in endings):
            stem = f"{first}-{next(numbers)}"
        self._taken.update(folded(stem + ending) for ending in endings)
        return stem
