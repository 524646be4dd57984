"""A case's loads: where each acts, which rank 0 finds, and what it does there."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..hdg.integrals import Action, Field
from ..mesh.clip import clip_point
from ..mesh.pieces import Pieces
from ..mesh.select import Picker
from ..messages import Messages
from ..model.case import Case, Load
from ..model.expression import Function
from ..model.selectors import Line


def place_load(load: Load, picker: Picker) -> Pieces:
    if load.at:
        return clip_point(picker.locator, np.array(load.at))
    if not load.kind.startswith("line_"):
        return picker.area(load.on)
    assert load.on
    named = [selector for selector in load.on if not isinstance(selector, Line)]
    needs_sense = named and isinstance(load.line_moment, Function)
    if needs_sense and (picker.mesh.twin[picker.edges(named)] >= 0).any():
        raise InputError(
            "edges inside the plate have no outward side to give a moment its sense. Use "
            "{ line = [...] }, or give line_moment = [fx, fy]."
        )
    return picker.lines(load.on)


def actions(case: Case) -> list[Action]:
    """What each load does. Every rank makes these, since a Python function may not travel."""
    result = []
    for position, load in enumerate(case.load, 1):
        value = getattr(load, load.kind)
        given = [Function(part) for part in (value if isinstance(value, tuple) else [value])]
        fields = [_named(function, f"load[{position}].{load.kind}") for function in given]
        number = case.load_cases.index(load.case)
        constant = all(function.constant is not None for function in given)
        if len(fields) == 2:
            result.append(Action(number, moment=(fields[0], fields[1]), constant=constant))
        elif load.kind == "line_moment":
            result.append(Action(number, bending=fields[0], constant=constant))
        else:
            result.append(
                Action(number, fields[0], self_weight=load.kind == "gravity", constant=constant)
            )
    return result


def _named(function: Function, key: str) -> Field:
    def field(x: Floats, y: Floats) -> Floats:
        with Messages().about(key):
            return function(x, y)

    return field
