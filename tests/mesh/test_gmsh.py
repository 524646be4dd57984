"""Meshes of outlines and disks: their area, the lines they follow, their grading and quality."""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely

from parhdg.errors import InputError, ParhdgError
from parhdg.mesh.build import build_mesh
from parhdg.model.case import Case

PLATE = {"thickness": 0.2, "youngs_modulus": 1, "poisson_ratio": 0.2}
SQUARE = [[0, 0], [8, 0], [8, 8], [0, 8]]
ELL = [[0, 0], [0, 8], [4, 8], [4, 4], [8, 4], [8, 0]]  # clockwise


def meshed(mesh, **tables):
    tables = {"load": [{"pressure": 1}], **tables}
    return build_mesh(Case(mesh={"size": 1, **mesh}, plate=PLATE, **tables))


def wall(*line):
    return {"kind": "simple", "on": {"line": line}}


def edges_of(mesh):
    return mesh.segments(np.flatnonzero(mesh.twin < np.arange(len(mesh.twin))))


def length_along(mesh, line, tolerance=1e-12):
    ends = edges_of(mesh)
    on = (shapely.distance(shapely.points(ends), shapely.LineString(line)) < tolerance).all(axis=1)
    return np.linalg.norm(ends[on, 1] - ends[on, 0], axis=1).sum()


def area_within(mesh, box):
    """The area of the cells that lie wholly in the box."""
    inside = ((mesh.points > np.add(box[:2], -1e-12)) & (mesh.points < np.add(box[2:], 1e-12))).all(
        1
    )
    return mesh.areas[np.logical_and.reduceat(inside[mesh.vertices], mesh.offsets[:-1])].sum()


def graded(mesh, *points):
    """Whether the cells shrink to the size for singular points at each of these vertices."""
    ends = edges_of(mesh)
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    meeting = [(np.abs(ends - point).max(axis=2) < 1e-12).any(axis=1) for point in points]
    return [bool(lengths[each].min() < 2 / 64) for each in meeting]


def smallest_angle(mesh):
    steps = (mesh.points[mesh.heads] - mesh.points[mesh.vertices]) @ [1, 1j]
    return np.abs(np.angle(-steps[mesh.following] / steps, deg=True)).min()


@pytest.mark.parametrize("cells", ["tri", "quad"])
def test_a_floor_follows_its_areas_and_lines(cells):
    mesh = meshed(
        {"outline": ELL, "holes": [[[1, 1], [1.02, 1], [1.02, 1.02], [1, 1.02]]], "cells": cells},
        region=[{"on": {"box": [2, 1, 5, 3]}, "thickness": 1}],
        column=[{"at": [8, 0], "size": 0.4}, {"at": [6.5, 2], "size": [0.1, 0.3]}],
        soil=[{"modulus": 1, "on": {"box": [-1e30, 6.3, 1e30, 1e30]}}],
        load=[
            {"pressure": 1, "on": {"box": [3, 2, 7.5, 5]}},
            {"line_force": 1, "on": {"line": [[0.5, 2], [3.5, 6]]}},
        ],
    )
    assert mesh.areas.min() > 0
    assert mesh.areas.sum() == pytest.approx(48 - 0.02**2, rel=1e-12)
    assert (mesh.hole_count, mesh.vertices.dtype, mesh.notes) == (1, np.int64, [])
    assert len(np.unique(mesh.vertices)) == len(mesh.points)
    assert (np.mean(mesh.sizes == 4) > 0.6) if cells == "quad" else (mesh.sizes == 3).all()
    for box, area in [
        ([2, 1, 5, 3], 6),
        ([7.8, 0, 8, 0.2], 0.04),
        ([6.45, 1.85, 6.55, 2.15], 0.03),
        ([0, 6.3, 4, 8], 6.8),
        ([3, 2, 7.5, 5], 10),
    ]:
        assert area_within(mesh, box) == pytest.approx(area, rel=1e-10)
    assert length_along(mesh, [[0.5, 2], [3.5, 6]]) == pytest.approx(5)
    assert graded(mesh, [4, 4], [2, 1], [0, 0], [7.8, 0.2], [7.5, 2]) == [True] * 2 + [False] * 3
    assert smallest_angle(mesh) > 15


def test_walls_cross_overlap_and_leave_the_plate():
    mesh = meshed(
        {"outline": SQUARE, "holes": [[[5, 5], [7, 5], [7, 7], [5, 7]]]},
        support=[
            wall([-1, 2], [5, 2]),
            wall([4, 2], [6, 2], [6, 9]),
            wall([2, 1e-9], [2, 4]),
            wall([3, 8], [4.5, 8]),
        ],
    )
    assert mesh.areas.sum() == pytest.approx(60, rel=1e-12)
    assert length_along(mesh, [[0, 2], [6, 2]]) == pytest.approx(6)
    assert length_along(mesh, [[6, 2], [6, 8]]) == pytest.approx(4)
    assert length_along(mesh, [[2, 0], [2, 4]]) == pytest.approx(4)
    assert all(graded(mesh, [0, 2], [6, 2], [6, 5], [2, 0], [2, 4], [3, 8], [4.5, 8]))
    assert not any(graded(mesh, [4, 2], [5, 2], [2, 2]))
    assert smallest_angle(mesh) > 20


def test_grading_follows_the_kinds_of_support():
    supports = [("simple", "Boundary"), ("clamped", "LEFT"), ("free", {"box": [-1, 7, 2.5, 9]})]
    mesh = meshed(
        {"outline": [[0, 0], [8, 0], [8, 5], [5, 8], [0, 8]]},
        support=[{"kind": kind, "on": on} for kind, on in supports],
    )
    assert all(graded(mesh, [8, 5], [5, 8], [2.5, 8], [0, 7]))
    assert not any(graded(mesh, [0, 0], [8, 0], [0, 8]))


def test_a_polygon_that_stands_for_a_curve_is_not_graded():
    angles = np.arange(24) * np.pi / 12
    ring = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    mesh = meshed(
        {"outline": 6 * ring, "holes": [2 * ring]}, support=[{"kind": "simple", "on": "boundary"}]
    )
    assert not any(graded(mesh, *(6 * ring), *(2 * ring)))


@pytest.mark.parametrize(("origin", "unit"), [((512345.678, 5412345.1), 1), ((0.1, 0.3), 1e-6)])
def test_site_coordinates_and_units(origin, unit):
    outline = np.array(ELL) @ [[0.8, 0.6], [-0.6, 0.8]] * unit + origin
    line = [outline[0], (outline[3] + outline[4]) / 2]
    mesh = meshed({"outline": outline, "size": unit}, support=[wall(*line)])
    assert set(map(tuple, outline)) <= set(map(tuple, mesh.points))
    assert mesh.areas.sum() / unit**2 == pytest.approx(48, rel=1e-8)
    assert length_along(mesh, line, 1e-7 * unit) / unit == pytest.approx(52**0.5)
    assert smallest_angle(mesh) > 20


def test_a_coarse_disk_is_a_regular_polygon_of_48_chords():
    mesh = meshed({"disk": 0.5})
    assert len(mesh.boundary) == 48
    assert mesh.areas.sum() == pytest.approx(24 * 0.25 * np.sin(np.pi / 24), rel=1e-12)


@pytest.mark.parametrize("cells", ["tri", "quad"])
def test_lines_end_on_the_circle(cells):
    near_rim = [4.999 * np.cos(2.03), 4.999 * np.sin(2.03)]
    mesh = meshed(
        {"disk": 5, "cells": cells, "snap": 0},
        support=[wall([-9, -3], [9, -3]), {"kind": "clamped", "on": {"box": [3, 0, 6, 6]}}],
        load=[{"line_force": 1, "on": {"line": [[0, 0], near_rim]}}],
    )
    assert np.linalg.norm(mesh.segments(mesh.boundary), axis=2) == pytest.approx(5, rel=1e-13)
    assert length_along(mesh, [[-4, -3], [4, -3]]) == pytest.approx(8)
    assert length_along(mesh, [[0, 0], near_rim]) == pytest.approx(4.999)
    assert all(graded(mesh, [-4, -3], [4, -3], [3, 4], [5, 0]))
    assert smallest_angle(mesh) > 15


def test_a_narrow_gap_gets_small_cells_and_a_hairline_gap_a_note():
    assert smallest_angle(meshed({"outline": SQUARE}, support=[wall([1, 0.05], [7, 0.05])])) > 15
    (note,) = meshed({"outline": SQUARE, "snap": 0}, support=[wall([1, 1e-5], [7, 1e-5])]).notes
    assert "almost coincide" in note


@pytest.mark.parametrize(
    ("holes", "tables", "cause"),
    [
        ([[[1, 1], [1 + 1e-9, 1], [1, 2]]], {}, r"mesh.holes\[1\]: .*too small"),
        ([], {"column": [{"at": [1, 1], "size": 1e-9}]}, r"column\[1\].size: .*too small"),
        ([], {"support": [wall([0, 0], [8, 2e-6])]}, "almost coincide"),
    ],
)
def test_refused(holes, tables, cause):
    with pytest.raises(InputError, match=cause):
        meshed({"outline": SQUARE, "holes": holes, "snap": 0}, **tables)


def test_threads_get_the_same_mesh_in_silence_and_signals_still_arrive(capfd):
    received = []
    before = signal.signal(signal.SIGTERM, lambda number, frame: received.append(number))
    try:
        with ThreadPoolExecutor(2) as pool:
            first, second = pool.map(meshed, [{"outline": ELL}] * 2)
        signal.raise_signal(signal.SIGTERM)
    finally:
        signal.signal(signal.SIGTERM, before)
    assert np.array_equal(first.points, second.points)
    assert np.array_equal(first.vertices, second.vertices)
    assert (received, capfd.readouterr()) == ([signal.SIGTERM], ("", ""))


@pytest.mark.parametrize(
    ("module", "error", "message"),
    [
        ("raise OSError('no libGLU')", ParhdgError, "no libGLU.*libglu1-mesa"),
        ("def initialize(**_): raise Exception('no edge')", InputError, "plate: no edge"),
    ],
)
def test_a_broken_gmsh_is_reported(tmp_path, monkeypatch, module, error, message):
    (tmp_path / "gmsh.py").write_text(module)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    with pytest.raises(error, match=message):
        meshed({"outline": SQUARE})
