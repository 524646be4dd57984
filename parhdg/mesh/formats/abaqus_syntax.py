"""The keywords, data lines and element types of an Abaqus or CalculiX deck."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from .abaqus_keywords import full_keyword, full_parameters, is_parameter
from .scan import Includes, line_name

_SHELL = r"(?:S|DS|US|STRI|M3D|R3D|SFM3D)([34689])(?:5|[A-Z]\w*)?"
_PLANE = r"(?:CPS|CPEG?|CAX|CGAX|DC2D|DCAX|AC2D|WARP2D)([3468])[A-Z]*"
_LINE = r"(?:B|PIPE)[23]([123])[A-Z]*|(?:T[23]D|R2D|RB[23]D|DC1D)([23])[A-Z]*"
_SOLID = r"(?:[A-Z]*C3D|COH3D|F3D|SC|CSS)(\d+)\w*"


@dataclass
class Block:
    """A keyword line and the data lines under it."""

    keyword: str  # spelt out, in capitals, with no blanks; so are the keys of `options`
    options: dict[str, str]
    where: str
    lines: list[tuple[str, str]] = field(default_factory=list)  # where it is, and its text

    def rows(self) -> Iterator[tuple[str, list[str]]]:
        for where, line in self.lines:
            yield where, split(line)

    def element_rows(self, size: int, wrap: int = 0) -> Iterator[tuple[str, list[str]]]:
        """Each element's label and nodes. A line that ends in a comma too early goes on.

        So does one of `wrap` fields and a comma, however many nodes the element has already.
        """
        row: list[str] = []
        where = self.where
        for where, words in self.rows():
            row += words
            goes_on = not row[-1]
            while row and not row[-1]:
                row.pop()
            if (len(row) > size and len(words) != wrap + 1) or not goes_on:
                yield where, row
                row = []
        if row:
            yield where, row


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
        filled = [i for i, line in enumerate(lines) if line.strip(", ") and line[:2] != "**"][::-1]
        while filled:
            index = filled.pop()
            line, where = lines[index], line_name(index + 1, chain)
            if not line.startswith("*"):
                found[-1].lines.append((where, line))
                continue
            if line == "*":
                continue
            keyword = full_keyword(split(line[1:])[0], where)
            while line.endswith(",") and filled and _continues(keyword, lines[filled[-1]]):
                line += lines[filled.pop()]
            options = full_parameters(keyword, split(line)[1:], where)
            if keyword != "INCLUDE":
                found.append(Block(keyword, options, where))
            if "INPUT" in options:
                scan(*includes.read(options["INPUT"], chain))

    scan(text, (path,))
    return found


def _continues(keyword: str, line: str) -> bool:
    """Many decks end a keyword line in a comma although data follow."""
    flags = all(is_parameter(keyword, word) for word in split(line))
    return not line.startswith("*") and ("=" in line or flags)


def element_type(name: str) -> tuple[str, int]:
    """The family (shell, plane, line, solid, or blank for any other) and the number of nodes."""
    for family, pattern in (("shell", _SHELL), ("plane", _PLANE), ("solid", _SOLID)):
        if match := re.fullmatch(pattern, name):
            return family, int(match[1])
    if match := re.fullmatch(_LINE, name):
        return "line", 3 if match[1] == "2" or match[2] == "3" else 2
    return "", 0
