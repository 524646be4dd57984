"""Splitting every cell of a part on its own rank. Ranks only ask each other for sides' numbers."""

from dataclasses import fields, replace
from functools import partial

import numpy as np

from .. import parallel
from ..arrays import Floats, Ints
from ..mesh.polygons import Mesh
from ..mesh.refine.uniform import Children, split_cells
from ..mesh.split_pieces import split_pieces
from ..parallel import Comm
from .conditions import KEYS, Conditions
from .kinds import Kind
from .part import Part, Whole

_INSIDE = {"inner": True, "kind": Kind.INTERIOR} | dict.fromkeys(
    ("p_constant", "r_constant", "reaction", "reaction_before", "reaction_after"), -1
)


def refined(comm: Comm, part: Part) -> Part:
    """Collective. The part must come from `distribute` with as many `splits`."""
    with parallel.together(comm):
        children = split_cells(part.mesh)
    shared, count = children.mesh, len(children.side)
    first = int(parallel.offsets(comm, count)[comm.rank])
    conditions = _conditions(part, children, _keys(comm, part, children, first))
    mesh = Mesh(
        shared.points[shared.vertices], shared.offsets, np.arange(count), curvature=shared.curvature
    )
    split = partial(split_pieces, comm, part.mesh, replace(children, mesh=mesh))
    return Part(
        _whole(comm, part.whole, mesh),
        first,
        mesh,
        part.material[children.parent],
        conditions,
        [split(pieces) for pieces in part.loads],
        [member.moved(split) for member in part.members],
        part.unheld[children.parent] if part.unheld else None,
    )


def _keys(comm: Comm, part: Part, children: Children, first: int) -> dict[str, Ints]:
    """A half of an old key side is the key of its own edge, and of the vertex where it starts."""
    mesh, old = children.mesh, len(part.mesh.vertices)
    own, halved = np.arange(len(children.side)), children.side >= 0
    side, half = children.side[halved], children.half[halved]
    halves = np.empty((old, 2), int)
    halves[side, half] = first + own[halved]
    starts = parallel.offsets(comm, old)
    starting = np.zeros(len(mesh.points), int)
    starting[mesh.vertices] = first + own
    keys = {}
    for edge, vertex in (("edge", "vertex"), ("cut_edge", "cut_vertex")):
        key = getattr(part.conditions, edge)
        of_edge = parallel.fetch(comm, starts, halves, key)
        keys[edge] = first + np.minimum(own, mesh.twin)
        keys[edge][halved] = of_edge[side, half ^ (key[side] != part.first_side + side)]
        starting[:old] = parallel.fetch(comm, starts, halves, getattr(part.conditions, vertex))[
            :, 0
        ]
        starting[old : 2 * old] = of_edge[:, 1]
        keys[vertex] = starting[mesh.vertices]
    return keys


def _conditions(part: Part, children: Children, keys: dict[str, Ints]) -> Conditions:
    old, side, second = part.conditions, children.side, children.half == 1
    values = {}
    for name in (field.name for field in fields(old) if field.name not in KEYS):
        values[name] = getattr(old, name)[side]
        values[name][side < 0] = _INSIDE.get(name, 0)
    new = Conditions(**keys, **values)
    new.p_floats = old.p_floats[part.mesh.offsets[children.parent]][children.mesh.cell_of]
    new.p_gauge &= second != part.forward[side]
    new.r_gauge &= ~second
    new.reach[~new.tied] /= 2
    new.reaction_before[second] = new.reaction[second]
    new.reaction_after[~second] = new.reaction[~second]
    return new


def _whole(comm: Comm, whole: Whole, mesh: Mesh) -> Whole:
    """New vertices on arcs add to the area, and may widen the bounds."""
    low = np.minimum(whole.bounds[:2], mesh.points.min(axis=0, initial=np.inf))
    high = np.maximum(whole.bounds[2:], mesh.points.max(axis=0, initial=-np.inf))
    outer: Floats = comm.allreduce(np.concatenate([-low, high]), op=lambda a, b: np.maximum(a, b))
    return replace(
        whole,
        cells=parallel.total(comm, mesh.cell_count),
        sides=parallel.total(comm, len(mesh.vertices)),
        area=parallel.total(comm, float(mesh.areas.sum())),
        bounds=outer * [-1, -1, 1, 1],
        single=False,
    )
