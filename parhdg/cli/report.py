"""The one screen that `solve` prints."""

from collections.abc import Iterator
from typing import Any

from ..output.digits import supported
from ..output.tables import DESIGN_ROWS, Table, Tables, accuracy_of, look_up, overview, size_of
from .console import table

_PEAKS = ("deflection", "mxx", "myy", "mxy", *DESIGN_ROWS, "shear", "von_mises")
_SCREEN = 46  # lines, which the tables are cut down to fit
_MOST_ROWS, _FEWEST_ROWS = 16, 2


def report(summary: dict[str, Any]) -> Iterator[str]:
    lines = [_one_line(summary["title"])] if summary["title"] else []
    lines.append(f"{size_of(summary)}, {sum(summary['seconds'].values()):.1f} s")
    lines += filter(None, [accuracy_of(summary)])
    modes = _modes(summary)
    for most in range(_MOST_ROWS, _FEWEST_ROWS - 1, -1):
        results = list(_results(summary, most)) if summary["results"] else []
        if len(lines) + len(results) + len(modes) <= _SCREEN:
            break
    yield from (*lines, *results, *modes)


def _modes(summary: dict[str, Any]) -> list[str]:
    if "modes" not in summary and "buckling" not in summary:
        return []
    from .modes import lines

    return list(lines(summary))


def _one_line(name: str) -> str:
    return name.replace("\n", "\\n")


def _results(summary: dict[str, Any], most: int) -> Iterator[str]:
    """One result in full. Of several, what governs in the first envelope, or else in all."""
    names, heading = list(summary["results"]), "least and greatest of all results"
    if len(names) > 1:
        yield from ("", *_lines(overview(summary), most))
    for name, envelope in list(summary.get("envelopes", {}).items())[:1]:
        names, heading = envelope["results"], f"envelope {name}"
    tables, first = Tables(summary, names), summary["results"][names[0]]
    yield from ("", _one_line(f"== {heading if tables.several else names[0]} =="))
    yield from _lines(tables.peaks(_PEAKS), len(_PEAKS))
    probes = tables.probes(["deflection"]) if tables.several else tables.probes()
    cuts = tables.cuts(["moment", "shear"]) if tables.several else tables.cuts()
    for each in (probes, cuts, tables.beams(["moment"]), tables.contact()):
        yield from ["", *_lines(each, most)] if each.rows else []
    yield from ("", *_reactions(tables.reactions(), [summary["results"][n] for n in names], most))
    if len(summary["results"]) == 1:
        yield (
            f"  equilibrium: load {first['total_load']:.7g}, reactions "
            f"{first['total_reaction']:.7g}, relative imbalance {first['imbalance']:.1e}"
        )


def _lines(found: Table, most: int) -> list[str]:
    rest = len(found.rows) - most
    lines = table([found.header, *found.rows[: most + (rest == 1)]], found.align)
    return lines + [f"  and {rest} more in report.html"] * (rest > 1)


def _reactions(found: Table, results: list[dict[str, Any]], most: int) -> list[str]:
    """In the case's order; of very many, the largest."""
    if len(found.rows) <= most + 1:
        return _lines(found, most)
    sizes = {row[0]: max(abs(each["reactions"][row[0]]) for each in results) for row in found.rows}
    rest = sorted(sizes, key=lambda name: -sizes[name])[most:]
    last = [f"{len(rest)} smaller, in summary.json", *[""] * (len(found.header) - 1)]
    if len(results) == 1:
        errors = [look_up(results[0], ("errors", "reactions", name)) or 0.0 for name in rest]
        last[1] = supported(sum(results[0]["reactions"][name] for name in rest), sum(errors))
    rows = [row for row in found.rows if row[0] not in set(rest)]
    if len(results) > 1:
        return [*table([found.header, *rows], found.align), f"  and {last[0]}"]
    return table([found.header, *rows, last], found.align)
