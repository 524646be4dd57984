"""The points of the boundary and of walls at which the exact moments are infinite."""

import numpy as np

from ..arrays import place
from ..mesh.curves import SMALL_TURN
from ..mesh.cut import Cut
from ..mesh.polygons import Mesh
from ..messages import Messages
from .kinds import Kind, Supports


def warn_of_corners(mesh: Mesh, supports: Supports, messages: Messages) -> None:
    cut = Cut(mesh, supports.kind != Kind.INTERIOR)
    angle, kind = cut.angles(), supports.kind[cut.rim]
    straight_on = abs(angle - np.pi) <= SMALL_TURN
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
            (kind + kind[cut.after] == Kind.CLAMPED + Kind.FREE) & (angle > 0.4 * np.pi)
        ),
    }
    named = np.zeros(len(angle), bool)
    for what, chosen in points.items():
        vertices = np.unique(mesh.heads[cut.rim[chosen & ~named]])
        named |= chosen
        if len(vertices):
            places = ", ".join(map(place, mesh.points[vertices[:4]]))
            more = f" and {len(vertices) - 4} more" if len(vertices) > 4 else ""
            messages.warn(
                f"Peak moments and shears have no limit under mesh refinement at {what}: "
                f"{places}{more}. Read them a thickness or more away."
            )
