"""From a case to its mesh: arrange the lines, size the cells, run Gmsh, check what it made."""

import math
from typing import Any

import numpy as np

from ...arrays import Floats, cross
from ...errors import InputError
from ...model.case import Case
from ..polygons import Mesh
from . import grading
from .arrangement import SNAP, Arrangement, arrange
from .circle import MIN_CHORDS, anchors_of, chord_ring, clip_to_disk
from .features import Frame, features_of
from .process import mesher_failure, run_gmsh

_FLAT_ANGLE = 160.0  # degrees: a quadrilateral with a wider angle is cut into two triangles


def mesh_with_gmsh(case: Case) -> Mesh:
    """The mesh of a case with an `outline` or a `disk`. With "quad", some triangles remain."""
    spec = case.mesh
    if spec.size is None or not (spec.outline or spec.disk):
        raise ValueError("Gmsh meshes only an outline or a disk")
    lines, marks = features_of(case)
    if spec.disk:
        rings = [spec.disk * np.array([[-1.0, -1.0], [1.0, 1.0]])]
    else:
        rings = [np.array(ring) for ring in (spec.outline, *spec.holes)]
    given = np.concatenate([*rings, lines.reshape(-1, 2), marks.reshape(-1, 2)])
    frame = Frame.around(rings[0])
    _refuse_specks(case, frame)
    lines, marks = frame.window(lines), frame.window(marks)
    size = min(spec.size / frame.scale, 2.0)
    if spec.disk:
        graph = _arrange_disk(case, spec.disk / frame.scale, lines, marks, frame, size)
    else:
        graph = arrange([frame.local(ring) for ring in rings], lines, marks, frame)
    made = run_gmsh(
        points=graph.points,
        edges=graph.edges,
        ring=graph.ring,
        whole_chords=bool(spec.disk),
        sources=grading.size_sources(case, graph, frame, size),
        size=size,
        growth=grading.GROWTH,
        quads=spec.cells == "quad",
    )
    mesh = _checked_mesh(made, graph)
    return Mesh(frame.world(mesh.points, given), mesh.offsets, mesh.vertices)


def _refuse_specks(case: Case, frame: Frame) -> None:
    """Refuse a hole or a column that would vanish when near points are merged."""
    widths = {f"column[{n}].size": min(column.size) for n, column in enumerate(case.column, 1)}
    for n, hole in enumerate(case.mesh.holes, 1):
        widths[f"mesh.holes[{n}]"] = np.ptp(hole, axis=0).min()
    for key, width in widths.items():
        if width < 10 * SNAP * frame.scale:
            raise InputError(
                f"{key}: a width of {width:g} is too small to mesh in a plate of this size. "
                "Check its units."
            )


def _arrange_disk(
    case: Case, radius: float, lines: Floats, marks: Floats, frame: Frame, size: float
) -> Arrangement:
    """Even chords show where small cells are needed; the final chords are graded to suit."""
    chord = min(size, 2 * math.pi * radius / MIN_CHORDS)
    lines, no_marks = clip_to_disk(lines, radius), marks[:0]
    anchors = anchors_of(lines, clip_to_disk(marks, radius), radius, chord)
    even = arrange([chord_ring(anchors, radius, chord, np.empty((0, 3)))], lines, no_marks, frame)
    sources = grading.size_sources(case, even, frame, size)
    ring = chord_ring(anchors, radius, chord, sources[sources[:, 2] < chord / 2])
    return arrange([ring], lines, no_marks, frame)


def _checked_mesh(made: dict[str, Any], graph: Arrangement) -> Mesh:
    """Gmsh's cells, once it is certain that they fill the plate and follow every line."""
    points, quads = made["points"], made["quads"]
    out = points[np.roll(quads, -1, axis=1)] - points[quads]
    into = np.roll(out, 1, axis=1)
    turn = np.degrees(np.arctan2(cross(into, out), (into * out).sum(axis=2)))
    flat = turn.min(axis=1) < 180 - _FLAT_ANGLE
    from_widest = (turn[flat].argmin(axis=1)[:, None] + [0, 1, 2, 0, 2, 3]) % 4
    halves = np.take_along_axis(quads[flat], from_widest, axis=1).reshape(-1, 3)
    triangles, quads = np.concatenate([made["triangles"], halves]), quads[~flat]

    sizes = np.repeat([0, 3, 4], [1, len(triangles), len(quads)])
    whole = Mesh(points, sizes.cumsum(), np.concatenate([triangles.ravel(), quads.ravel()]))
    area = cross(*graph.segments[graph.ring >= 0].transpose(1, 0, 2)).sum() / 2
    if not (math.isclose(whole.areas.sum(), area, rel_tol=1e-8) and whole.areas.min() > 0):
        raise mesher_failure("its cells do not fill the outline")
    edges = whole.edge_keys(whole.vertices, whole.heads)
    if not np.isin(whole.edge_keys(*made["lines"].T), edges).all():
        raise mesher_failure("its cells do not follow every line")
    used, vertices = np.unique(whole.vertices, return_inverse=True)
    return Mesh(points[used], whole.offsets.astype(np.int64), vertices.astype(np.int64))
