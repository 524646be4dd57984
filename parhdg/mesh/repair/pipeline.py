"""The repairs and checks, in their order."""

import numpy as np

from ...errors import InputError
from ..polygons import Mesh
from . import cells, points
from .draft import Draft
from .groups import settle_groups
from .hanging import join_hanging_nodes, remark_on_gaps
from .midnodes import drop_straight_midnodes
from .overlap import check_overlap
from .plane import lay_flat
from .rim import Rim
from .straighten import straighten
from .tolerance import local_reach, round_off


def repair(draft: Draft, merge: bool = True, scale: float = 1.0) -> Mesh:
    """A valid mesh, scaled, or an InputError. Notes and messages give lengths before scaling."""
    points.check_coordinates(draft)
    cells.check_limits(draft)
    draft = points.drop_unused(draft)
    noise = round_off(draft)
    draft, frame = lay_flat(draft, noise)
    if frame:
        draft.notes.append(frame)
    try:
        draft.reach = local_reach(draft, noise)
        draft = drop_straight_midnodes(draft)
        draft = points.merge_points(draft, everywhere=merge)
        draft = cells.drop_collapsed(draft, merge)
        cells.check_simple(draft)
        draft = cells.orient(draft)
        draft = cells.drop_repeats(draft)
        cells.check_edges(draft)
        if merge and (joined := join_hanging_nodes(draft)) is not draft:
            draft = joined
            cells.check_limits(draft)
            cells.check_simple(draft)
            cells.check_edges(draft)
        rim = Rim(draft)
        check_overlap(rim)
    except InputError as error:
        raise InputError(f"{error} {frame}".strip()) from None
    if merge:
        remark_on_gaps(rim)
    draft = straighten(draft)
    groups = settle_groups(draft)
    offsets, vertices = (np.asarray(a, np.int64) for a in (draft.offsets, draft.vertices))
    mesh = Mesh(draft.points * scale, offsets, vertices, *groups, notes=draft.notes)
    mesh.twin, mesh.group_faults = draft.twin, draft.group_faults
    return mesh
