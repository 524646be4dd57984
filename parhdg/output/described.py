"""The case in tables, for the report."""

from typing import Any

from pydantic import BaseModel

from ..model.case import Case
from .tables import Table

_PARTS = ("region", "support", "column", "soil", "beam", "hinge")
_MOST_NAMES, _LONGEST = 8, 160


def described(case: Case, summary: dict[str, Any]) -> list[Table]:
    """Entries that differ only in their name and place share a row."""
    mesh = summary["mesh"]
    plan = f"area {mesh['area']:.6g}, {mesh['holes']} hole{'s' * (mesh['holes'] != 1)}"
    alike = {("plate", f"{plan}; {_keys(case.plate)}"): [""]}
    for key in _PARTS:
        for position, entry in enumerate(getattr(case, key), 1):
            name = getattr(entry, "name", None) or f"{key}-{position}"
            alike.setdefault((key, _keys(entry, "name", "at", "on")), []).append(name)
    parts = [(key, _listed(names), text) for (key, text), names in alike.items()]
    parts += [(key, "", _keys(e)) for key in ("vibration", "buckling") if (e := getattr(case, key))]
    loads = [(load.case, load.name or "", _keys(load, "name", "case")) for load in case.load]
    sums = [
        (name, " + ".join(f"{factor:g} × {each}" for each, factor in terms.items()))
        for name, terms in case.combinations.items()
    ]
    return [
        Table("Structure", ("part", "name", "properties"), parts, "<<<"),
        Table("Loads", ("case", "name", "load"), loads, "<<<"),
        Table("Combinations", ("name", "sum"), sums, "<<"),
    ]


def _listed(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    rest = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + f" and {rest} more" * (rest > 0)


def _keys(entry: BaseModel, *left_out: str) -> str:
    """Those that the case gives."""
    given = [key for key in type(entry).model_fields if key in entry.model_fields_set]
    values = {key: getattr(entry, key) for key in given if key not in left_out}
    texts = (f"{key} {_value(value)}" for key, value in values.items() if value is not None)
    return "; ".join(t if len(t) <= _LONGEST else f"{t[:_LONGEST]}…" for t in texts)


def _value(value: Any) -> str:
    constant = getattr(value, "constant", None)
    value = value if constant is None else constant
    if isinstance(value, BaseModel):
        return f"({_keys(value)})"
    if isinstance(value, dict):
        return ", ".join(f"{_value(each)} × {key}" for key, each in value.items())
    if isinstance(value, tuple | list):
        return ", ".join(map(_value, value))
    return f"{value:.9g}" if isinstance(value, float) else str(value)
