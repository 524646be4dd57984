"""The cards of a Nastran deck's bulk data, in small, large and free field."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from .scan import Includes, damaged, integer, line_name, number

_INCLUDE = re.compile(r"""(?im)^[ \t]*INCLUDE[ \t]*('[^']*'|"[^"]*"|[ \t][^\n$]+).*""")
_BARE_EXPONENT = re.compile(r"(?<=[\d.])(?=[-+]\d+$)")


@dataclass
class Card:
    name: str
    where: str
    fields: list[str]  # without the name and the continuation marks
    in_order: bool = True  # whether each continuation has the mark that the line before it names

    def word(self, index: int) -> str:
        if not self.in_order:
            raise InputError(
                f"the continuation of {self.name} on {self.where} does not follow it. Put each "
                "continuation line right after its card."
            )
        return self.fields[index] if index < len(self.fields) else ""

    def integer(self, index: int, default: int | None = None) -> int:
        word = self.word(index)
        if not word and default is not None:
            return default
        return integer(word, f"{self.name} on {self.where}")

    def reals(self, start: int, count: int) -> list[float]:
        """Blank is zero, and 1.-3 is 0.001."""
        words = (self.word(index) or "0" for index in range(start, start + count))
        where = f"{self.name} on {self.where}"
        return [number(_BARE_EXPONENT.sub("e", word), where) for word in words]


def bulk_cards(text: str, path: Path) -> tuple[list[Card], bool]:
    """The cards, and whether ENDDATA closes them."""
    lines = list(_lines(text, (path,), Includes(path)))
    begins = [i for i, (_, line) in enumerate(lines) if line.lstrip().startswith("BEGIN")]
    for index in begins:
        where, line = lines[index]
        if line.split() != ["BEGIN", "BULK"]:
            raise InputError(
                f'"{line.strip()}" on {where} is not supported. Write the plate as one bulk data '
                "section with no superelements."
            )
    cards: list[Card] = []
    mark = ""
    for where, line in lines[begins[0] + 1 if begins else 0 :]:
        if line.lstrip().startswith("ENDDATA"):
            return cards, True
        name, fields, next_mark = _fields(line)
        if name.startswith("="):
            raise InputError(f"replication with = on {where} is not supported. List every card.")
        if name and name[0] not in "+*":
            if re.match(r"(GRID|CQUAD\w?|CTRIA\w)\*? +\S", name):
                raise InputError(
                    f"the fields on {where} are not in columns of 8 characters. Align them, or "
                    "separate them with commas."
                )
            cards.append(Card(name.rstrip("* "), where, fields))
        elif cards:
            cards[-1].fields += fields
            cards[-1].in_order &= not (mark and name[1:]) or mark == name[1:].strip()
        mark = next_mark.lstrip("+*").strip()
    if begins:
        raise damaged("BEGIN BULK has no ENDDATA (add that line if the deck is complete)")
    return cards, False


def _lines(text: str, chain: tuple[Path, ...], includes: Includes) -> Iterator[tuple[str, str]]:
    """Each line that is not blank, in capitals and without its comment, after where it is."""
    index = 1
    for part, piece in enumerate(_INCLUDE.split(text)):
        if part % 2:
            name = "".join(line.strip() for line in piece.split("\n"))
            yield from _lines(*includes.read(name, chain), includes)
        else:
            for offset, line in enumerate(piece.split("\n")):
                if line := line.partition("$")[0].rstrip():
                    yield line_name(index + offset, chain), line.upper()
        index += piece.count("\n")


def _fields(line: str) -> tuple[str, list[str], str]:
    """A line's first field, its data fields, and the mark of its continuation."""
    if "," in line[:72]:
        name, *words = (word.strip() for word in line.split(","))
        count = 4 if "*" in name else 8
        if len(words) == count + 1 and not re.fullmatch(r"-?[\d.][-+\d.ED]*", words[-1]):
            return name, words[:-1], words[-1]
        return name, words + [""] * (-len(words) % count if words else count), ""
    line = line.expandtabs(8)
    width = 16 if "*" in line[:8] else 8
    fields = [line[start : start + width].strip() for start in range(8, 72, width)]
    return line[:8].strip(), fields, line[72:80]
