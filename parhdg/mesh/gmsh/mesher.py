"""From a case to its mesh: arrange the lines, size the cells, run Gmsh, check what it made."""

import math

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...model.case import Case
from ..polygons import Mesh
from . import grading
from .arrangement import SNAP, Arrangement, arrange
from .cells import checked_mesh, sliver_notes
from .circle import MIN_CHORDS, anchors_of, chord_ring, clip_to_disk
from .features import Frame, features_of
from .process import run_gmsh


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
    given = [marks, lines, np.concatenate(rings)]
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
    local = checked_mesh(made, graph)
    mesh = Mesh(frame.world(local.points, given), local.offsets, local.vertices)
    if spec.disk:
        mesh.curvature = (mesh.twin < 0) / spec.disk
    mesh.notes.extend(sliver_notes(mesh))
    return mesh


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
