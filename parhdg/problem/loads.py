"""A case's loads: where each acts, which rank 0 finds, and what it does there."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ..arrays import Flags, Floats, place
from ..errors import InputError
from ..hdg.integrals import Action, Field
from ..mesh.clip import along_sides, clip_point
from ..mesh.pieces import Pieces
from ..mesh.select import Picker
from ..messages import Messages
from ..model.case import Case, Load
from ..model.expression import Function
from ..model.selectors import Line
from ..text import suggestion
from .members.member import Member, Site

_ON_EDGE = 1e-5  # of its length


def place_loads(site: Site, members: Sequence[Member], reactions: list[str]) -> list[Pieces]:
    bearing = site.supports.held
    for pieces in (pieces for member in members for pieces in member.bearing_lines()):
        bearing[site.mesh.offsets[pieces.cell] + pieces.side] = True
    places = []
    for position, load in enumerate(site.case.load, 1):
        key = "at" if load.at else "of" if load.of else "on"
        with site.messages.about(f"load[{position}].{key}"):
            if load.of:
                _check_settlement(load, site, reactions)
                places.append(Pieces())
            elif load.at:
                places.append(_place_force(np.array(load.at), site, bearing))
            else:
                places.append(_place_spread(load, site.picker))
    return places


def _check_settlement(load: Load, site: Site, reactions: list[str]) -> None:
    """Two held supports that touch must settle alike, or the plate would tear there."""
    if load.of is None or load.of not in reactions:
        near = suggestion(load.of or "", reactions)
        raise InputError(
            f'no support, column or soil is named "{load.of}".{near}'
            f" The names are {', '.join(reactions[:40])}."
        )
    named = [s for s in site.case.support if s.name == load.of]
    if named and all(s.kind in ("free", "symmetry") for s in named):
        raise InputError(f'"{load.of}" holds no deflection, so it cannot settle.')
    sinks = np.zeros(len(reactions))
    for other in site.case.load:
        if other.case == load.case and other.of in reactions:
            sinks[reactions.index(other.of)] += other.settlement
    mesh, own = site.mesh, reactions.index(load.of)
    sides = np.flatnonzero(site.supports.held)
    ends = np.concatenate([mesh.vertices[sides], mesh.heads[sides]])
    reaction = np.tile(site.supports.reaction[sides], 2)
    differs = ~np.isclose(sinks[reaction], sinks[own], rtol=1e-12, atol=0)
    torn = np.flatnonzero(differs & np.isin(ends, ends[reaction == own]))
    if len(torn):
        raise InputError(
            f'"{load.of}" touches "{reactions[reaction[torn[0]]]}" at '
            f"{place(mesh.points[ends[torn[0]]])}, so it cannot settle alone. Let both settle "
            'alike, leave a gap between them, or make one of them "elastic".'
        )


def _place_force(point: Floats, site: Site, bearing: Flags) -> Pieces:
    """A force on a held edge, or else on a beam or a spring, acts on the trace there."""
    mesh, locator = site.mesh, site.picker.locator
    pieces = clip_point(locator, point)
    sides = mesh.sides_of(np.union1d(pieces.cell, locator.find(point[None], 1e-3)[1]))
    ends = mesh.segments(sides) - point
    gaps = shapely.distance(shapely.linestrings(ends), shapely.Point(0, 0))
    reach = _ON_EDGE * mesh.lengths(sides) + locator.round_off
    if not len(locator.find(point[None])[1]):  # it lies on a curve, beyond the nearest chord
        reach += gaps.min()
    for candidates in (site.supports.held, bearing):
        chosen = sides[candidates[sides] & (gaps <= reach)]
        if len(chosen):
            corners = np.broadcast_to(point, (len(chosen), 1, 2))
            return replace(along_sides(mesh, chosen), corners=corners, sharing=len(chosen))
    return pieces


def _place_spread(load: Load, picker: Picker) -> Pieces:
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
        value, number = getattr(load, load.kind), case.load_cases.index(load.case)
        given = [Function(part) for part in (value if isinstance(value, tuple) else [value])]
        fields = [_named(function, f"load[{position}].{load.kind}") for function in given]
        constant = all(function.constant is not None for function in given)
        if load.of:
            result.append(Action(number, settlement=(load.of, value)))
        elif load.kind == "temperature_difference":
            result.append(Action(number, temperature=fields[0], constant=constant))
        elif len(fields) == 2:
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
