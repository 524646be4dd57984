"""report.html: one file that holds its own pictures, and asks for nothing else."""

from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any

from ..model.case import Case
from ..text import printable
from . import page
from .described import described
from .sheets import ENDINGS
from .tables import DESIGN_ROWS, Table, Tables, accuracy_of, overview, size_of

REPORT = "report.html"
_FIELDS = ("deflection", "mxx", "myy", "mxy", "m1", "m2", "shear", "von_mises")
_SIGNS = (
    "Values are in the case's units. Deflection is positive along a positive load, sagging "
    "moments are positive, and a reaction is positive against a positive load. A peak lies a "
    "thickness or more from the points at which the theory has no limit, and for shears from free "
    "and soft edges. This is a linear analysis of bending, and makes no check to any design code."
)


@dataclass
class Contents:
    """The names of the other files. A picture that has not been written is left out."""

    stems: dict[str, str]  # of each result and envelope
    charts: dict[str, str] = field(default_factory=dict)  # pictures, by their titles
    modes: dict[str, str] = field(default_factory=dict)
    mode_tables: Sequence[Table] = ()


def write_report(path: Path, case: Case, summary: dict[str, Any], contents: Contents) -> None:
    """Beside its pictures, which it takes in one at a time."""
    with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
        file.writelines(f"{line}\n" for line in _page(path.parent, case, summary, contents))


def _text(text: str) -> str:
    return escape(printable(text))


def _page(folder: Path, case: Case, summary: dict[str, Any], contents: Contents) -> Iterator[str]:
    title = _text(summary["title"] or "Plate analysis")
    yield f"{page.HEAD}<title>{title}</title></head><body><h1>{title}</h1>"
    yield f'<p class="small">parhdg {summary["version"]}: {size_of(summary)}. {_SIGNS}</p>'
    for key in ("warnings", "notes"):
        if summary[key]:
            items = "".join(f"<li>{_text(text)}</li>" for text in summary[key])
            yield f'<h2>{key.capitalize()}</h2><ul class="{key}">{items}</ul>'
    yield "<h2>Model</h2>"
    yield from _pictures(folder, {"The model and its mesh": "mesh.png"})
    yield from _tables(described(case, summary))
    yield "<h2>Accuracy and equilibrium</h2>"
    unknown = "no accuracy was asked for, so the errors have not been estimated"
    sentence = accuracy_of(summary) or unknown
    yield f"<p>{sentence[0].upper()}{sentence[1:]}.</p>"
    yield from _tables([_steps(summary), overview(summary)])
    if summary["results"]:
        yield from _results(folder, summary, contents.stems)
    if charts := list(_pictures(folder, contents.charts)):
        yield from ("<h2>Along sections, beams and walls</h2>", *charts)
    if contents.mode_tables:
        yield from ("<h2>Modes</h2>", *_tables(contents.mode_tables))
        yield from _pictures(folder, contents.modes)
    yield f"<script>{page.SCRIPT}</script></body></html>"


def _results(folder: Path, summary: dict[str, Any], stems: dict[str, str]) -> Iterator[str]:
    """Envelopes first. A result goes by its position, so that no name gets into the markup."""
    envelopes = {name: each["results"] for name, each in summary.get("envelopes", {}).items()}
    groups = envelopes | {name: [name] for name in summary["results"]}
    links = (f'<a href="#result-{i}">{_text(name)}</a>' for i, name in enumerate(groups, 1))
    yield f'<div id="results"><nav aria-label="Results">{"".join(links)}</nav>'
    for position, (name, names) in enumerate(groups.items(), 1):
        tables = Tables(summary, names)
        kind = "Envelope" if name in envelopes else "Result"
        yield f'<section id="result-{position}"><h2>{kind}: {_text(name)}</h2>'
        if name in envelopes:
            yield f"<p>The least and greatest over {_text(', '.join(names))}.</p>"
        extremes = tables.peaks(_FIELDS, "extremes")._replace(title="Extremes, anywhere")
        yield from _tables([*tables.all((*_FIELDS, *DESIGN_ROWS)), extremes])
        files = {f"{name}: {ending[1:-4]}": stems[name] + ending for ending in ENDINGS}
        yield from (*_pictures(folder, files), "</section>")
    yield "</div>"


def _steps(summary: dict[str, Any]) -> Table:
    rows = [
        (str(i), f"{step['cells']:,}", str(step["degree"]), f"{step['estimate'] or 0:.2g}")
        for i, step in enumerate(summary.get("accuracy", {}).get("steps", ()), 1)
    ]
    return Table("Refinement", ("step", "cells", "degree", "estimate"), rows, ">>>>")


def _tables(tables: Iterable[Table]) -> Iterator[str]:
    yield '<div class="tables">'
    for table in tables:
        if table.rows:
            yield f"<table><caption>{_text(table.title)}</caption>"
            yield f"<thead>{_row('th', table.header, table.align)}</thead><tbody>"
            yield from (_row("td", row, table.align) for row in table.rows)
            yield "</tbody></table>"
    yield "</div>"


def _row(tag: str, cells: Sequence[str], align: str) -> str:
    starts = [f'<{tag} class="number">' if side == ">" else f"<{tag}>" for side in align]
    marked = (f"{start}{_text(cell)}</{tag}>" for start, cell in zip(starts, cells, strict=True))
    return f"<tr>{''.join(marked)}</tr>"


def _pictures(folder: Path, files: dict[str, str]) -> Iterator[str]:
    for title, name in files.items():
        if (folder / name).exists():
            data = b64encode((folder / name).read_bytes()).decode()
            yield f'<img alt="{_text(title)}" src="data:image/png;base64,{data}">'
