"""A case's supports, put on the mesh's edges."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Ints, place
from ..errors import InputError
from ..mesh.curves import SMALL_TURN, Chords
from ..mesh.cut import Cut
from ..mesh.polygons import Mesh
from ..mesh.select import Picker
from ..model.case import Support
from .kinds import Kind, Supports
from .remarks import Remarks

_LONGEST_CHORD = 0.45  # of the radius of a disk with the plate's ratio of area to held length


def place_supports(
    picker: Picker, entries: Sequence[Support], reactions: Sequence[int], remarks: Remarks
) -> tuple[Supports, Ints]:
    """The supports, and (sides,) the entry that each side's comes from, or -1."""
    mesh = picker.mesh
    supports = Supports.on_boundary(mesh, Kind.FREE)
    source = np.full(len(supports.kind), -1, np.int32)
    for number, entry in enumerate(entries):
        with remarks.about(f"support[{number + 1}].on"):
            sides = picker.edges(entry.on)
            kind = Kind[entry.kind.upper().replace("-", "_")]
            inner = sides[mesh.twin[sides] >= 0]
            if len(inner) and kind < Kind.CLAMPED:
                if kind == Kind.SYMMETRY or not supports.held[inner].any():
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
        remarks.warn(f"support[{number + 1}] has no effect: later entries cover all of its edges.")
    _find_curves(mesh, supports, entries, source, remarks)
    return supports, source


def _find_curves(
    mesh: Mesh, supports: Supports, entries: Sequence[Support], source: Ints, remarks: Remarks
) -> None:
    sides = mesh.boundary[supports.kind[mesh.boundary] == Kind.SYMMETRY]
    if len(sides) and Chords(mesh, sides, np.inf).on_curves().any():
        remarks.warn("A symmetry edge is curved: on its chords it holds the rotation too stiffly.")
    sides = np.flatnonzero(supports.kind >= Kind.SIMPLE)
    sides = sides[(mesh.twin[sides] < 0) | (mesh.twin[sides] > sides)]
    if not len(sides):
        return
    radius = 2 * mesh.areas.sum() / mesh.lengths(np.flatnonzero(supports.held)).sum()
    chords = Chords(mesh, sides, _LONGEST_CHORD * radius)
    said = np.array([-1 if entry.curved is None else entry.curved for entry in entries])[
        source[sides]
    ]
    detected = chords.on_curves()
    curved = np.where(said < 0, detected & chords.short, said == 1)
    # A chord whose edges differ in kind, or that is too long, is taken edge by edge.
    mixed = np.bincount(chords.label, ~curved | (supports.kind[sides] == Kind.SIMPLE_SOFT))
    alike = (mixed == 0) | (
        np.bincount(chords.label, curved & (supports.kind[sides] == Kind.SIMPLE_SOFT))
        == np.bincount(chords.label)
    )
    label = np.where(
        chords.short & alike[chords.label], chords.label, len(sides) + np.arange(len(sides))
    )
    walls = curved & (mesh.twin[sides] >= 0)
    supports.chord[sides[curved]] = label[curved]
    supports.chord[mesh.twin[sides[walls]]] = label[walls]

    doubtful = (said < 0) & ~curved & chords.on_curves(2 * SMALL_TURN)
    for number in np.unique(source[sides]):
        own, key = source[sides] == number, f"support[{number + 1}]"
        if (own & curved & (said < 0)).any():
            remarks.warn(
                f"{key}: {(own & curved).sum()} edges meet at small angles, and are taken as chords "
                "of a curve. If the plate is really this polygon, set curved = false."
            )
        if (own & doubtful).any():
            remarks.warn(
                f"{key} is solved as the polygon that it is, which is much stiffer than a curve "
                "through its corners. For a curve, give more points; else set curved = false."
            )
        if (own & curved & detected & ~chords.short).any():
            remarks.warn(
                f"{key}: chords this long make the plate too stiff. Give the curve more points."
            )


def warn_of_corners(mesh: Mesh, supports: Supports, remarks: Remarks) -> None:
    """Name the points of the boundary and the walls at which the exact moments are infinite."""
    cut = Cut(mesh, supports.kind != Kind.INTERIOR)
    angle, kind = cut.angles(), supports.kind[cut.rim]
    straight_on = abs(angle - np.pi) <= SMALL_TURN
    mirrored = (kind == Kind.SYMMETRY) | (kind[cut.after] == Kind.SYMMETRY)
    straight_simple = (kind == Kind.SIMPLE) & (supports.chord[cut.rim] < 0)
    points = {
        "re-entrant corners or wall ends": angle > np.pi + SMALL_TURN,
        "changes of support along an edge": (straight_on & (kind != kind[cut.after])),
        "obtuse corners of simple supports": (
            straight_simple
            & straight_simple[cut.after]
            & (abs(angle - 0.75 * np.pi) < 0.24 * np.pi)
        ),
        "corners between a clamped and a free edge": (
            (kind + kind[cut.after] == Kind.CLAMPED + Kind.FREE) & ~mirrored & (angle > 0.4 * np.pi)
        ),
    }
    named = np.zeros(len(angle), bool)
    for what, chosen in points.items():
        vertices = np.unique(mesh.heads[cut.rim[chosen & ~named]])
        named |= chosen
        if len(vertices):
            places = ", ".join(map(place, mesh.points[vertices[:4]]))
            more = f" and {len(vertices) - 4} more" if len(vertices) > 4 else ""
            remarks.warn(
                f"Peak moments and shears have no limit under mesh refinement at {what}: "
                f"{places}{more}. Read them a thickness or more away."
            )
