"""The keywords, data lines and element types of an Abaqus or CalculiX deck."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from .scan import Includes, line_name

_SHELL = r"(?:S|DS|US|STRI|M3D|R3D|SFM3D)([34689])(?:5|[A-Z]\w*)?"
_PLANE = r"(?:CPS|CPEG?|CAX|CGAX|DC2D|DCAX|AC2D|WARP2D)([3468])[A-Z]*"
_LINE = r"(?:B|PIPE)[23]([123])[A-Z]*|(?:T[23]D|R2D|RB[23]D|DC1D)([23])[A-Z]*"
_SOLID = r"(?:[A-Z]*C3D|COH3D|F3D|SC|CSS)(\d+)\w*"


@dataclass
class Block:
    """A keyword line and the data lines under it."""

    keyword: str  # in capitals, with no blanks
    options: dict[str, str]
    where: str
    lines: list[tuple[str, str]] = field(default_factory=list)  # where it is, and its text

    def rows(self) -> Iterator[tuple[str, list[str]]]:
        for where, line in self.lines:
            yield where, split(line)


def split(line: str) -> list[str]:
    """The fields between commas, blank ones too, without their quotes."""
    parts = re.split(r',(?=(?:[^"]*"[^"]*")*[^"]*$)', line) if '"' in line else line.split(",")
    return [part.strip().replace('"', "") for part in parts]


def blocks(text: str, path: Path) -> list[Block]:
    """The deck's blocks, with included files in their places."""
    found = [Block("", {}, "")]
    includes = Includes(path)

    def scan(text: str, chain: tuple[Path, ...]) -> None:
        lines = [line.strip() for line in text.split("\n")]
        for index, line in enumerate(lines):
            where = line_name(index + 1, chain)
            if not line.strip(", ") or line.startswith("**"):
                continue
            if not line.startswith("*"):
                found[-1].lines.append((where, line))
                continue
            while line.endswith(",") and index + 1 < len(lines) and _continues(lines[index + 1]):
                index += 1
                line, lines[index] = line + lines[index], ""
            keyword, *words = split(line[1:])
            pairs = (word.partition("=") for word in words)
            options = {_capitals(key): value.strip() for key, _, value in pairs}
            if _capitals(keyword) != "INCLUDE":
                found.append(Block(_capitals(keyword), options, where))
            if "INPUT" in options and _capitals(keyword) in ("INCLUDE", "NODE", "ELEMENT"):
                scan(*includes.read(options["INPUT"], chain))

    scan(text, (path,))
    return found


def _continues(line: str) -> bool:
    return not line.startswith("*") and ("=" in line or line.upper() == "GENERATE")


def _capitals(word: str) -> str:
    return "".join(word.split()).upper()


def element_type(name: str) -> tuple[str, int]:
    """The family (shell, plane, line, solid, or blank for any other) and the number of nodes."""
    for family, pattern in (("shell", _SHELL), ("plane", _PLANE), ("solid", _SOLID)):
        if match := re.fullmatch(pattern, name):
            return family, int(match[1])
    if match := re.fullmatch(_LINE, name):
        return "line", 3 if match[1] == "2" or match[2] == "3" else 2
    return "", 0
