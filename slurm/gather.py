"""One table of a study's results: all of it as CSV, and the main columns as text."""

import csv
import re
import sys
from pathlib import Path

from plan import Plan
from results import Row, collect

_NUMBER = re.compile(r"[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def gather(folder: Path) -> int:
    """The exit status: 1 if any task failed."""
    rows, failures = collect(Plan.read(folder), folder)
    columns = list(dict.fromkeys(key for row in rows for key in row))
    with (folder / "table.csv").open("w", newline="", encoding="utf-8", errors="replace") as file:
        writer = csv.writer(file)
        writer.writerow(map(_inert, columns))
        writer.writerows([_inert(row.get(column)) for column in columns] for row in rows)
    if rows:
        print(_text(rows, [column for column in columns if _is_main(column)]), flush=True)
    for failure in failures:
        print(failure, file=sys.stderr)
    return int(bool(failures))


def _inert(value: object) -> object:
    """An apostrophe keeps a spreadsheet from running a name or an expression as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return value if _NUMBER.fullmatch(value) else f"'{value}"
    return value


def _is_main(column: str) -> bool:
    """Of the extremes and the probes, only the deflection fits a terminal."""
    detail = column.endswith((".min", ".max")) or column.startswith("probes.")
    return not detail or ("deflection" in column and not column.startswith("peaks."))


def _text(rows: list[Row], columns: list[str]) -> str:
    lines = [columns, *([_cell(row.get(column)) for column in columns] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)


def _cell(value: object) -> str:
    if value is None:
        return "-"
    return f"{value:.4g}" if isinstance(value, float) else str(value)
