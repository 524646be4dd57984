"""The modes' part of what `solve` prints."""

from typing import Any

from ..output.modes import tables
from .console import table

_MOST_ROWS = 30


def lines(summary: dict[str, Any]) -> list[str]:
    found = []
    for title, header, rows in tables(summary):
        found += ["", f"== {title} ==", *table([header, *rows[:_MOST_ROWS]], ">" * len(header))]
        if len(rows) > _MOST_ROWS:
            found.append(f"  and {len(rows) - _MOST_ROWS} more in summary.json")
    return found
