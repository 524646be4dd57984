"""The tables that the terminal and the report show, made from the summary."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from .digits import supported
from .places import rounded_place

Path = tuple[str | int, ...]
_FORCES = ("moment", "shear", "torque")
_AT_PROBES = ("deflection", "mxx", "myy", "mxy", "qx", "qy")
_ENDS: dict[str | int, dict[str, str]] = {  # rows whose two ends are not those of one quantity
    "shear": {"max": "shear"},
    "von_mises": {"max": "von_mises"},
    "mx top, bottom": {"min": "mx_top", "max": "mx_bottom"},
    "my top, bottom": {"min": "my_top", "max": "my_bottom"},
}
DESIGN_ROWS = ("mx top, bottom", "my top, bottom")


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str  # a < or a > for each column


def look_up(tree: Any, path: Path, default: Any = None) -> Any:
    try:
        for key in path:
            tree = tree[key]
    except (LookupError, TypeError):
        return default
    return tree


def text_of(result: dict[str, Any], path: Path) -> str:
    """A result's value, to the digits that its error supports. An extreme has its peak's."""
    if path[0] == "contact":
        return f"{look_up(result, path):.3g}"
    known = ("peaks", *path[1:]) if path[0] == "extremes" else path
    return supported(look_up(result, path), look_up(result, ("errors", *known), 0.0))


def overview(summary: dict[str, Any]) -> Table:
    rows = []
    for name, result in summary["results"].items():
        ends = [("peaks", "deflection", end, "value") for end in ("min", "max")]
        most = max(ends, key=lambda path: abs(look_up(result, path) or 0))
        totals = (f"{result[key]:.7g}" for key in ("total_load", "total_reaction"))
        rows.append((name, text_of(result, most), *totals, f"{result['imbalance']:.1e}"))
    header = "result", "deflection", "load", "reactions", "imbalance"
    return Table("Equilibrium", header, rows, "<>>>>")


def accuracy_of(summary: dict[str, Any]) -> str:
    if not (found := summary.get("accuracy")):
        return ""
    steps, estimate = len(found["steps"]), found["estimated"]
    return (
        f"accuracy {found['asked']:g} {'reached' if found['reached'] else 'NOT reached'} in "
        f"{steps} step{'s' * (steps != 1)}: the estimated error is "
        + ("unknown" if estimate is None else f"{estimate:.2g}")
    )


def size_of(summary: dict[str, Any]) -> str:
    mesh, solver = summary["mesh"], summary["solver"]
    return (
        f"{mesh['cells']:,} cells of degree {solver['degree']}, {summary['unknowns']:,} unknowns, "
        f"{solver['method']} solver, {summary['ranks']} rank{'s' * (summary['ranks'] > 1)}"
    )


class Tables:
    """Those of one result; or the least and greatest of several, with the results that govern."""

    def __init__(self, summary: dict[str, Any], names: Sequence[str]) -> None:
        self._results = {name: summary["results"][name] for name in names}
        self._bounds, self._first = summary["mesh"]["bounds"], self._results[names[0]]
        self.several = len(names) > 1

    def _end(self, path: Path, end: str, placed: bool) -> list[str]:
        """A value, its place if it has one, and the result that governs."""
        if placed and path[0] != "beams" and path[-1] in _ENDS:
            if (quantity := _ENDS[path[-1]].get(end)) is None:
                return [""] * (2 + self.several)
            path = (path[0], quantity)
        full = (*path, end, "value") if placed else path
        values = {name: look_up(result, full) for name, result in self._results.items()}
        known = {name: value for name, value in values.items() if value is not None}
        if not known:
            return ["-"] + [""] * (placed + self.several)
        name = (min if end == "min" else max)(known, key=known.__getitem__)
        cells = [text_of(self._results[name], full)]
        if placed:
            found = look_up(self._results[name], (*path, end))
            cells[0] = "no limit" if found.get("unbounded") else cells[0]
            cells.append(rounded_place(found["at"], self._bounds))
        return cells + [name] * self.several

    def _ranges(
        self, title: str, what: str, paths: Iterable[tuple[str, Path]], placed: bool = False
    ) -> Table:
        more = ["at"] * placed + ["in"] * self.several
        rows = [
            (label, *self._end(path, "min", placed), *self._end(path, "max", placed))
            for label, path in paths
        ]
        rows = [row for row in rows if "-" not in (row[1], row[2 + len(more)])]
        align = "<" + (">" + "<" * len(more)) * 2
        return Table(title, (what, "min", *more, "max", *more), rows, align)

    def _values(self, title: str, what: str, key: str, columns: dict[Any, str]) -> Table:
        """Of each name under `key`, these entries."""
        names = self._first[key]
        if self.several:
            paths = [
                (f"{name}: {label}", (key, name, each))
                for name in names
                for each, label in columns.items()
            ]
            return self._ranges(title, what, paths)
        rows = [(n, *(text_of(self._first, (key, n, each)) for each in columns)) for n in names]
        return Table(title, (what, *columns.values()), rows, "<" + ">" * len(columns))

    def peaks(self, quantities: Sequence[str], key: str = "peaks") -> Table:
        paths = [(name, (key, name)) for name in quantities]
        return self._ranges(key.capitalize(), key[:-1], paths, placed=True)

    def probes(self, quantities: Sequence[str] = _AT_PROBES) -> Table:
        return self._values("Probes", "probe", "probes", {name: name for name in quantities})

    def cuts(self, forces: Sequence[str] = _FORCES) -> Table:
        return self._values("Totals across sections", "section", "sections", {f: f for f in forces})

    def beams(self, forces: Sequence[str] = _FORCES) -> Table:
        paths = [(f"{n}: {f}", ("beams", n, f)) for n in self._first["beams"] for f in forces]
        return self._ranges("Beams", "beam", paths, placed=True)

    def reactions(self) -> Table:
        paths = [(name, ("reactions", name)) for name in self._first["reactions"]]
        if self.several:
            return self._ranges("Reactions", "reaction", paths)
        rows = [(name, text_of(self._first, path)) for name, path in paths]
        return Table("Reactions", ("support", "reaction"), rows, "<>")

    def column_moments(self) -> Table:
        """Of the columns that take any."""
        columns = {0: "against rx", 1: "against ry"}
        table = self._values("Moments of columns", "column", "column_moments", columns)
        numbers = [i for i, side in enumerate(table.align) if side == ">"]
        return table._replace(rows=[r for r in table.rows if any(r[i] != "0" for i in numbers)])

    def contact(self) -> Table:
        columns = {"area": "area", "share": "share"}
        return self._values("Contact with the soil", "in contact", "contact", columns)

    def all(self, quantities: Sequence[str]) -> Iterator[Table]:
        yield from (self.peaks(quantities), self.reactions(), self.column_moments())
        yield from (self.contact(), self.cuts(), self.beams(), self.probes())
