"""The points of a meshed plate at which the exact moments or shears have no limit."""

import numpy as np

from ..arrays import Flags, Floats
from ..hdg.material import Material
from ..mesh.polygons import Mesh
from ..mesh.select import Picker
from ..messages import Messages
from ..model.case import Case
from ..plan import singular as rule
from ..plan.curves import longest_chord
from ..plan.entries import places_of
from ..plan.segments import roughly
from ..plan.singular import FORCES, SHALLOW, Singular
from .kinds import Supports


def singular_points(case: Case, mesh: Mesh, supports: Supports, material: Material) -> Singular:
    picker = Picker(mesh, lambda text: None)  # `bind` has given its warnings
    picked = [
        picker.edges(places_of(entry)) for *_, entry in case.placed() if entry.role == "edges"
    ]
    step = _steps(mesh, material)
    sides = np.unique(np.concatenate([mesh.boundary, np.flatnonzero(step), *picked]))
    network = mesh.network(sides)
    marks = rule.marks_of(case, network, [np.searchsorted(sides, p) for p in picked], step[sides])
    longest = longest_chord(mesh.areas.sum(), mesh.lengths(np.flatnonzero(supports.held)).sum())
    return rule.singular_points(case, network, marks, longest)


def _steps(mesh: Mesh, material: Material) -> Flags:
    """(sides,) the first side of each edge across which a stiffness differs."""
    step = np.zeros(len(mesh.twin), bool)
    for values in (material.D, material.twisting, material.S, material.C, material.shear):
        if values is not None and (values != values[0]).any():
            inner = np.flatnonzero(mesh.twin > np.arange(len(mesh.twin)))
            rows = values.reshape(len(values), -1)
            near, far = rows[mesh.cell_of[inner]], rows[mesh.cell_of[mesh.twin[inner]]]
            step[inner] |= abs(near - far).max(axis=1) > 1e-9 * abs(near).max(axis=1)
    return step


def warn_of_singular_points(singular: Singular, messages: Messages) -> None:
    """Point forces have a warning of their own."""
    singular = singular[singular.what != FORCES]
    if len(singular):
        fields = "moments and shears" if singular.moment.min() < 1 else "shears"
        places = "; at ".join(
            f"{what}: {_listed(singular.points[singular.what == what])}"
            for what in dict.fromkeys(singular.what)
        )
        messages.warn(
            f"Peak {fields} have no limit under mesh refinement at {places}. Read them a "
            "thickness or more away."
        )
    if len(shallow := singular.points[singular.what == SHALLOW]):
        messages.warn(
            f"A simple support has a shallow kink at {_listed(shallow)}. It holds both rotations "
            "there, which no mesh resolves well. If a curve is meant, draw an arc; else use "
            "simple-soft."
        )


def _listed(points: Floats) -> str:
    size = np.ptp(points, axis=0).max() or min(abs(points).max(), 100) or 1
    more = f" and {len(points) - 4} more" if len(points) > 4 else ""
    return ", ".join(roughly(point, size) for point in points[:4]) + more
