"""The little of the mesh that rank 0 keeps for drawing: its outline, and what stands on it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..mesh.polygons import Mesh
from ..mesh.select import Picker
from ..model.case import Case, Load, Region, Soil
from ..plan.entries import places_of
from .part import Problem

MOST_DRAWN_CELLS = 30_000


@dataclass
class Outlines:
    """Each array is (segments, 2, 2). Outlines have their area on the left."""

    case: Case  # as it is prepared: with its layers expanded and its shapes snapped
    outline: Floats
    edges: Floats | None  # of all cells, unless they are too many to draw
    supports: list[Floats]  # for each entry of the case, the edges on which it stands
    members: dict[tuple[str, int], Floats]  # the same for others on edges, by key and position
    lines: dict[int, Floats]  # for each line load, by its position in the case
    groups: dict[str, Floats]  # the outline of each group of cells that the case names


def outlines_of(case: Case, picker: Picker, problem: Problem, source: Ints) -> Outlines:
    mesh, quiet = problem.mesh, Picker(picker.mesh, lambda text: None)
    once = mesh.twin < np.arange(len(mesh.twin))
    supported = np.flatnonzero(once & (source >= 0))
    lines = [i for i, load in enumerate(case.load) if load.kind.startswith("line_")]
    areas: list[Region | Soil | Load] = [
        *case.region,
        *case.soil,
        *(load for i, load in enumerate(case.load) if i not in lines),
    ]
    names = {name for entry in areas for name in entry.on or () if isinstance(name, str)}
    return Outlines(
        case=case,
        outline=mesh.segments(mesh.boundary),
        edges=drawn_edges(mesh),
        supports=[
            mesh.segments(supported[source[supported] == i]) for i in range(len(case.support))
        ],
        members={
            (key, position): mesh.segments(quiet.edges(places_of(entry)))
            for key, position, entry in case.placed()
            if entry.role == "edges" and key != "support"
        },
        lines={i: problem.loads[i].corners for i in lines},
        groups={name: outline_of(mesh, quiet.area([name]).whole) for name in names},
    )


def drawn_edges(mesh: Mesh) -> Floats | None:
    if mesh.cell_count > MOST_DRAWN_CELLS:
        return None
    return mesh.segments(np.flatnonzero(mesh.twin < np.arange(len(mesh.twin))))


def outline_of(mesh: Mesh, cells: Ints) -> Floats:
    sides = mesh.sides_of(cells)
    twin = mesh.twin[sides]
    return mesh.segments(sides[(twin < 0) | ~np.isin(mesh.cell_of[twin], cells)])
