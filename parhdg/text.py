"""Reading users' text files, and showing users' names, safely."""

import codecs
import difflib
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from .errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """A file's content; a file that cannot be read is the user's to mend."""
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot read the file: {reason}") from None


def decode(data: bytes) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending in a line feed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:64]
    if encoding is None and len(head) >= 4 and head.count(0) * 3 >= len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8-sig", errors="replace" if encoding else "strict")
    except UnicodeDecodeError:
        text = _mixed(data)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _mixed(data: bytes) -> str:
    """Each run of bytes beyond ASCII as UTF-8 if it is valid as such, else as Windows-1252."""

    def run(match: re.Match[str]) -> str:
        raw = match[0].encode("latin-1")
        try:
            return raw.decode()
        except UnicodeDecodeError:
            return raw.decode("cp1252", errors="replace")

    return re.sub("[\x80-\xff]+", run, data.removeprefix(codecs.BOM_UTF8).decode("latin-1"))


def folded(name: str) -> str:
    """A name without its letter case, outer blanks or choice of accent encoding."""
    return unicodedata.normalize("NFC", name).strip().casefold()


def suggestion(word: str, choices: Iterable[str]) -> str:
    """' Did you mean "x"?' for the nearest of `choices`, or nothing if none is near."""
    near = difflib.get_close_matches(word.lower(), list(choices), n=1)
    return f' Did you mean "{near[0]}"?' if near else ""


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that a name cannot drive a terminal."""
    return "".join(
        repr(char)[1:-1] if unicodedata.category(char) in ("Cc", "Cs") and char != "\n" else char
        for char in text
    )
