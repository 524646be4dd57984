"""A case's supports, put on the mesh's edges."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Ints, place
from ..errors import InputError
from ..mesh.polygons import Mesh
from ..mesh.select import Picker
from ..messages import Messages
from ..model.case import Support
from ..plan.curves import SMALL_TURN, Chords, longest_chord
from .kinds import Kind, Supports

_TAKEN_AS_CURVE = (
    "edges that meet at small angles are taken as chords of a curve. If the plate is really this "
    "polygon, set curved = false."
)
_TAKEN_AS_POLYGON = (
    "solved as the polygon that it is, which is much stiffer than a curve through its corners. For "
    "a curve, give more points; else set curved = false."
)
_LONG_CHORDS = "chords this long make the plate too stiff. Give the curve more points."


def place_supports(
    picker: Picker, entries: Sequence[Support], reactions: Sequence[int], messages: Messages
) -> tuple[Supports, Ints]:
    """The supports, and (sides,) the entry that each side's comes from, or -1."""
    mesh = picker.mesh
    supports = Supports.on_boundary(mesh, Kind.FREE)
    source = np.full(len(supports.kind), -1, np.int32)
    for number, entry in enumerate(entries):
        with messages.about(f"support[{number + 1}].on"):
            sides = picker.edges(entry.on)
            elastic = entry.kind == "elastic"
            kind = Kind.FREE if elastic else Kind[entry.kind.upper().replace("-", "_")]
            inner = sides[mesh.twin[sides] >= 0]
            lifts_wall = kind == Kind.FREE and (source[inner] >= 0).any()
            if len(inner) and kind < Kind.CLAMPED and not (lifts_wall or elastic):
                where = place(mesh.segments(inner)[0].mean(axis=0))
                raise InputError(
                    f"a {entry.kind} edge must be on the boundary, and the one at {where} is "
                    "inside the plate. It would not cut the plate there."
                )
            sides = np.concatenate([sides, mesh.twin[inner]])
            source[sides] = number
            supports.kind[sides] = kind
            supports.reaction[sides] = reactions[number] if kind >= Kind.CLAMPED else -1
    supports.kind[(supports.kind == Kind.FREE) & (mesh.twin >= 0)] = Kind.INTERIOR
    for number in np.setdiff1d(np.arange(len(entries)), source[source >= 0]):
        edges = f'the edges of "{entries[number].name}"' if entries[number].name else "its edges"
        messages.warn(f"support[{number + 1}] has no effect: later entries cover all of {edges}.")
    _find_curves(mesh, supports, entries, source, messages)
    return supports, source


def _find_curves(
    mesh: Mesh, supports: Supports, entries: Sequence[Support], source: Ints, messages: Messages
) -> None:
    """Number the chords of the simple supports that stand for curves."""
    sides = mesh.boundary[supports.kind[mesh.boundary] == Kind.SYMMETRY]
    if len(sides) and Chords(mesh.network(sides)).curved(np.full(len(sides), -1)).any():
        messages.warn("A symmetry edge is curved: on its chords it holds the rotation too stiffly.")
    sides = np.flatnonzero(supports.kind >= Kind.SIMPLE)
    sides = sides[(mesh.twin[sides] < 0) | (mesh.twin[sides] > sides)]
    if not len(sides):
        return
    held = mesh.lengths(np.flatnonzero(supports.held)).sum()
    chords = Chords(mesh.network(sides), longest_chord(mesh.areas.sum(), held))
    said = np.array([-1 if entry.curved is None else entry.curved for entry in entries])
    detected, curved = chords.on_curves(), chords.curved(said[source[sides]])
    unsaid = (said[source[sides]] < 0) & ~chords.arc

    # A chord that is too long, or whose edges differ in their support, is taken edge by edge.
    sort = supports.kind[sides] * curved
    mixed = sort != (np.bincount(chords.label, sort) / np.bincount(chords.label))[chords.label]
    whole = chords.short & (np.bincount(chords.label, mixed) == 0)[chords.label]
    label = np.where(whole, chords.label, len(sides) + np.arange(len(sides)))
    walls = curved & (mesh.twin[sides] >= 0)
    supports.chord[sides[curved]] = label[curved]
    supports.chord[mesh.twin[sides[walls]]] = label[walls]

    for chosen, text in (
        (unsaid & curved, _TAKEN_AS_CURVE),
        (unsaid & ~curved & chords.on_curves(2 * SMALL_TURN), _TAKEN_AS_POLYGON),
        (curved & detected & ~chords.short, _LONG_CHORDS),
    ):
        for number in np.unique(source[sides[chosen]]):
            messages.warn(f"support[{number + 1}]: {text}")
