"""What a selector was likely meant to pick, and does not."""

import numpy as np
import shapely

from ..arrays import Ints, place
from ..errors import InputError
from ..model.selectors import Area, Line, Selector
from ..plan import picking
from ..plan.segments import Segments, roughly
from ..text import folded
from .clip import clip_line
from .select import OFF_LINE, Picker


def check_pick(picker: Picker, selector: Selector, sides: Ints, name: str) -> None:
    """Warn of what `sides` miss of a selector of the entry called `name`, or refuse them."""
    mesh = picker.mesh
    if isinstance(selector, Line):
        _check_line(picker, selector, sides, name)
    elif isinstance(selector, Area):
        _check_area(picker, selector, sides)
    elif folded(str(selector)) in picking.SIDES and not any(
        folded(group) == folded(str(selector))
        for group in (*mesh.edge_groups, *mesh.point_groups, *mesh.cell_groups)
    ):
        _check_side(picker, str(selector), sides, name)


def _check_line(picker: Picker, line: Line, sides: Ints, name: str) -> None:
    """Each stretch of the line that is on the plate must be covered by its edges."""
    mesh, drawn = picker.mesh, shapely.LineString(line.points())
    lengths = mesh.lengths(sides)
    bend = max(map(abs, Segments.of([line]).curvature))
    slack = np.maximum(1.5 * picker.reach, 2 * OFF_LINE * lengths) + bend * lengths**2 / 7
    slack += 1e-3 / bend if bend * drawn.length > 0.1 else 1e-4 * drawn.length * (bend > 0)
    covered = shapely.buffer(shapely.linestrings(mesh.segments(sides)), slack, quad_segs=2)
    gaps = shapely.get_parts(drawn.difference(shapely.union_all(covered)))
    gaps = gaps[shapely.length(gaps) > picker.reach]
    for gap in gaps:
        pieces = clip_line(picker.locator, shapely.get_coordinates(gap))
        inside = pieces.measures(mesh)
        if inside.sum() > picker.reach:
            middle = pieces.corners[inside.argmax()].mean(axis=0)
            nearest = mesh.points[np.argmin(((mesh.points - middle) ** 2).sum(axis=1))]
            raise InputError(
                f"{line} leaves the mesh's edges, or ends in one, near {place(middle)}; the "
                f"nearest vertex is {place(nearest)}. Lead it from vertex to vertex, or give the "
                "plate as an outline, whose mesh follows every support."
            )
    if len(gaps) and len(sides):
        middle = gaps[shapely.length(gaps).argmax()].interpolate(0.5, normalized=True)
        where = roughly(middle.coords[0], mesh.extent)
        picker.warn(
            f"{shapely.length(gaps).sum() / drawn.length:.1%} of {name} is off the plate, as at "
            f"{where}, and does nothing there. If it is meant to be on an edge, correct its "
            "coordinates or raise mesh.snap."
        )


def _check_area(picker: Picker, area: Area, sides: Ints) -> None:
    mesh, rim = picker.mesh, picker.rim
    picked, lengths = np.isin(mesh.boundary, sides), rim.segments.lengths
    inside = picking.share_within(rim, area, picker.reach) * lengths - 3 * picker.reach
    # A box drawn loosely round a side also takes a little of the sides round its corners.
    tangents, heading = rim.segments.heading(0.5), np.zeros_like(rim.points)
    heading[rim.edges[picked].T] = tangents[picked]
    runs_on = ((heading[rim.edges.T] * tangents.conj()).real > 0.9).any(axis=0)
    partly = ~picked & (inside > np.where(runs_on, OFF_LINE, 0.1) * lengths)
    if partly.any() and picked.any():
        where = place(mesh.segments(mesh.boundary[partly])[0].mean(axis=0))
        picker.warn(
            f"{partly.sum()} edges, as at {where}, are only partly in {area}, and are left out."
        )


def _check_side(picker: Picker, side: str, sides: Ints, name: str) -> None:
    mesh = picker.mesh
    missed = np.setdiff1d(mesh.boundary[picking.seen_as_side(picker.rim, folded(side))], sides)
    taken, lengths = mesh.lengths(sides).sum(), mesh.lengths(missed)
    if lengths.sum() <= 0.05 * taken:
        return
    where = roughly(mesh.segments(missed)[lengths.argmax()].mean(axis=0), mesh.extent)
    mend = (
        f"the edge at {where} is further than the snap, {picker.reach:.3g}, from that side of the "
        "bounding box. Pick it with { line = [...] } or a box, or raise mesh.snap."
    )
    if not taken:
        raise InputError(f'"{side}" picks no edge: {mend}')
    share = taken / (taken + lengths.sum())
    picker.warn(f'"{side}" gives {name} only part of that side, {share:.0%}: {mend}')
