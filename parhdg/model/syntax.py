"""TOML as people type it: Windows paths, and a named cause for the usual slips."""

import re
import sys
from typing import Any

from ..errors import InputError
from .values import DECIMAL_COMMA

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

_FILE_VALUE = re.compile(r"""(\bfile["']?[ \t]*=[ \t]*")([^"\n]*)""")
_SEPARATOR = re.compile(r"\\\\|\\(?!u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})")
_QUOTED_OR_COMMENT = re.compile(r""""[^"\n]*"|'[^'\n]*'|#.*""")
_SLIPS = (  # a pattern in the faulty line without its strings and comment, and the mend
    (r"[“”„‘’«»]", 'Use straight quotes ("), not curly ones.'),
    (r"[−–—]", "Write a minus sign as a plain hyphen (-)."),
    (r"[^\S \t]|[\u200b\ufeff]", "Replace the no-break or invisible space with a plain one."),
    (r"^[^\[]*\d,\d|\d,0\d", DECIMAL_COMMA),
    (r";", "Separate values with commas, and start a comment with #."),
    (r"(?<!\d)\.\d|\d\.(?!\d)", "Write a digit on each side of a decimal point, as in 0.5."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (
        r"^[^=]*[^\x00-\x7f][^=]*=|^\s*\w+ +\w+\s*=",
        "Put quotes round a key with accents or spaces.",
    ),
    (r"=\s*[-+]?[\d.]+([eE][-+]?\d+)? +\w", "Write a number without units or spaces."),
    (r"=\s*\[?\s*[^\W\d]|=.*[*/^(]", "Put quotes round text and expressions."),
)


def parse_toml(text: str) -> dict[str, Any]:
    """The tables of a case file. A backslash in the mesh's path separates folders."""
    mended = _FILE_VALUE.sub(lambda found: found[1] + _SEPARATOR.sub("/", found[2]), text)
    try:
        return tomllib.loads(mended)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explained(str(error), text.split("\n"))) from None
    except (RecursionError, ValueError):
        raise InputError("a value is nested too deeply or has too many digits.") from None


def parse_value(text: str) -> Any:
    """One TOML value; anything else is taken as a string."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (RecursionError, ValueError):
        return text


def _explained(message: str, lines: list[str]) -> str:
    found = re.search(r"at line (\d+)", message)
    number = int(found[1]) if found else len(lines)
    line = lines[number - 1].strip(" \t")
    bare = _QUOTED_OR_COMMENT.sub('""', line)
    if "twice" in message or "overwrite" in message:
        mend = "Give each key once, and head each entry of a list with two brackets: [[support]]."
    elif "\\" in line:
        mend = "Write a backslash as \\\\, or put the text in single quotes."
    else:
        mend = next((mend for pattern, mend in _SLIPS if re.search(pattern, bare)), "")
    quoted = f" in `{line[:100]}`" if line else ""
    return f"not valid TOML{quoted}: {message}. {mend}".rstrip()
