"""The short table that `solve` prints."""

from collections.abc import Iterator
from typing import Any

from ..output.places import rounded_place
from .console import table

_EXTREMES = ("deflection", "mxx", "myy", "mxy", "shear", "von_mises")
_AT_PROBES = ("deflection", "mxx", "myy", "mxy", "qx", "qy")
_MOST_ROWS = 16


def report(summary: dict[str, Any]) -> Iterator[str]:
    mesh, solver = summary["mesh"], summary["solver"]
    if summary["title"]:
        yield _one_line(summary["title"])
    yield (
        f"{mesh['cells']:,} cells of degree {solver['degree']}, {summary['unknowns']:,} unknowns, "
        f"{solver['method']} solver, {summary['ranks']} rank{'s' * (summary['ranks'] > 1)}, "
        f"{sum(summary['seconds'].values()):.1f} s"
    )
    for name, result in summary["results"].items():
        yield from ("", _one_line(f"== {name} =="))
        yield from _extremes(result["extremes"], mesh["bounds"])
        yield from _probes(result["probes"])
        yield from _reactions(result["reactions"])
        yield (
            f"  equilibrium: load {result['total_load']:.7g}, reactions "
            f"{result['total_reaction']:.7g}, relative imbalance {result['imbalance']:.1e}"
        )


def _one_line(name: str) -> str:
    return name.replace("\n", "\\n")


def _extremes(extremes: dict[str, Any], bounds: list[float]) -> list[str]:
    def cells(end: dict[str, Any]) -> tuple[str, str]:
        return f"{end['value']:.5g}", rounded_place(end["at"], bounds)

    rows = [
        (key, *cells(extremes[key]["min"]), *cells(extremes[key]["max"]))
        for key in _EXTREMES
        if extremes[key]["min"]["at"]
    ]
    return [*table([("extreme", "min", "at", "max", "at"), *rows], "<><><"), ""]


def _probes(probes: dict[str, dict[str, float]]) -> list[str]:
    rows = [(name, *(f"{at[key]:.5g}" for key in _AT_PROBES)) for name, at in probes.items()]
    lines = table([("probe", *_AT_PROBES), *rows[:_MOST_ROWS]], "<>>>>>>")
    if len(rows) > _MOST_ROWS:
        lines.append(f"  and {len(rows) - _MOST_ROWS} more in summary.json")
    return [*lines, ""] if rows else []


def _reactions(reactions: dict[str, float]) -> list[str]:
    """In the case's order; of very many, the largest."""
    shown = set(sorted(reactions, key=lambda name: -abs(reactions[name]))[:_MOST_ROWS])
    rows = [(name, f"{value:.6g}") for name, value in reactions.items() if name in shown]
    if rest := [value for name, value in reactions.items() if name not in shown]:
        rows.append((f"{len(rest)} smaller, in summary.json", f"{sum(rest):.6g}"))
    return table([("support", "reaction"), *rows], "<>")
