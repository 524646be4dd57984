"""Each repair and each refusal, on polygons small enough to check by eye."""

import numpy as np
import pytest
import shapely
from mesh.mesh_samples import area, assert_valid, edges, noted, read

from parhdg.errors import InputError
from parhdg.limits import MAX_CELL_VERTICES
from parhdg.mesh.repair import mesh_from_polygons

SITE = np.array([512_345.0, 5_432_109.0])


def grid(n):
    """The unit square in n by n cells."""
    y, x = np.mgrid[: n + 1, : n + 1] / n
    first = (np.arange(n)[:, None] * (n + 1) + np.arange(n)).reshape(-1, 1)
    return np.column_stack([x.ravel(), y.ravel()]), first + np.array([0, 1, n + 2, n + 1])


def box(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def soup(*rings, merge=True):
    """A mesh from cells that each have their own points."""
    cells = np.split(np.arange(sum(map(len, rings))), np.cumsum([len(r) for r in rings])[:-1])
    return mesh_from_polygons(np.concatenate(rings), cells, merge)


def turned(points, angle=0.4):
    return np.asarray(points) @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]


STEP = [box(0, 0, 1, 1), box(1, 0, 2, 1 / 3), box(1, 1 / 3, 2, 0.7), box(1, 0.7, 2, 1)]


def test_a_clean_mesh_is_left_alone():
    points, cells = grid(3)
    mesh = mesh_from_polygons(points, cells)
    assert (mesh.points == points).all() and (mesh.vertices == cells.ravel()).all()
    assert mesh.notes == []


def test_direction_repeats_unused_points_and_empty_edges():
    points, _ = grid(2)
    cells = [[0, 1, 4, 3], [1, 4, 5, 2], [4, 3, 0, 1], [3, 4, 4, 7, 6, 3], [1, 4, 4]]
    mesh = mesh_from_polygons(points, cells)
    assert_valid(mesh)
    assert (mesh.areas.tolist(), len(mesh.points)) == ([0.25] * 3, 8)
    for words in ("1 clockwise", "listed twice", "1 point that no", "zero-length", "no area"):
        assert noted(mesh, words)


@pytest.mark.parametrize(("merge", "plates"), [(True, 1), (False, 4)])
def test_coincident_points_and_hanging_nodes_join_unless_slits_are_meant(merge, plates):
    mesh = soup(*STEP, merge=merge)
    assert_valid(mesh)
    assert (len(set(mesh.plates)), mesh.sizes[0]) == (plates, 6 if merge else 4)
    assert noted(mesh, "2 hanging nodes") == noted(mesh, "coincident") == merge


@pytest.mark.parametrize(
    "saved",
    [
        lambda points: points + np.random.default_rng(1).normal(0, 1e-9, points.shape),
        lambda points: points.astype(np.float32),
        lambda points: points.round(4),
        lambda points: (points - 3).round(5),
        lambda points: points * 1e-7,
        lambda points: points + SITE,
        lambda points: (points + SITE).round(3),
    ],
)
def test_joins_hold_at_the_precision_of_the_file(saved):
    mesh = soup(*saved(turned(STEP)))
    assert (len(mesh.points), len(mesh.boundary), mesh.hole_count) == (10, 8, 0)


def test_site_coordinates_stay_as_they_are():
    points, cells = grid(10)
    mesh = mesh_from_polygons((points + SITE).round(1), cells)
    assert (mesh.points == (points + SITE).round(1)).all() and mesh.notes == []


def test_thin_cells_and_narrow_gaps_are_not_round_off():
    layer = soup(box(0, 0, 1e-7, 1), box(1e-7, 0, 1, 1))
    assert layer.areas == pytest.approx([1e-7, 1 - 1e-7])
    joint = soup(box(0, 0, 1, 1), box(1.0001, 0, 2, 1))
    assert len(set(joint.plates)) == 2 and noted(joint, "gap of 0.0001")


def test_a_cell_with_no_area_gives_way_to_a_hanging_node():
    rings = [(0, 0), (2, 0), (1, -1)], [(0, 0), (2, 0), (1, 0)], box(0, 0, 1, 1), box(1, 0, 2, 1)
    assert len(soup(*rings).boundary) == 6
    with pytest.raises(InputError, match="would open a slit"):
        soup(*rings, merge=False)


def test_boundaries_are_straightened_and_curves_are_not():
    points, cells = grid(5)
    rough = points + np.random.default_rng(0).uniform(-1e-9, 1e-9, points.shape)
    mesh = mesh_from_polygons(rough, cells)
    assert np.isin(mesh.points, [0, 1]).sum() == 24 and noted(mesh, "Straightened")
    side = mesh_from_polygons(turned(points).round(6), cells).points[:6]
    assert np.linalg.svd(side - side[0])[1][1] < 1e-14
    angles = np.linspace(0, 2 * np.pi, 5000, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    fan = [[5000, *(np.arange(start, start + 101) % 5000)] for start in range(0, 5000, 100)]
    assert (mesh_from_polygons([*circle, (0, 0)], fan).points[:-1] == circle).all()


@pytest.mark.parametrize(
    ("axes", "origin", "words"),
    [
        ([[1, 0, 0], [0, 1, 0]], [0, 0, 3.2], "z = 3.2"),
        ([[1, 0, 0], [0, 0, 1]], [0, -4, 0], "file's x and z"),
        ([[0, 1, 0], [0, 0, 1]], [0, 0, 0], "file's y and z"),
        ([[1, 0, 0], [0, 0.6, 0.8]], [0, -4, 3], "normal (0, -0.8, 0.6)"),
    ],
)
def test_other_planes(axes, origin, words):
    points, cells = grid(2)
    points = points * [2, 1] + [5, 7]
    mesh = mesh_from_polygons(points @ axes + origin, cells)
    assert mesh.points == pytest.approx(points) and noted(mesh, words)


def test_groups_survive_every_repair(tmp_path):
    points = [(9, 9), *np.concatenate(STEP), (1, 0), (1, 1)]
    text = "".join(f"v {x} {y} 0\n" for x, y in points)
    text += "g a\nf 5 4 3 2\ng\nf 6 7 8 9\nf 10 11 12 13\nf 14 15 16 17\ng b\nf 2 3 4 5\n"
    text += "g wall\nl 18 19\ng brace\nl 2 4\ng pins\np 1 15\n"
    mesh = read(tmp_path, "a.obj", text)
    assert_valid(mesh)
    assert area(mesh, "a") == area(mesh, "b") == 1
    assert [(a[1], b[1]) for a, b in edges(mesh, "wall")] == [
        (0, 0.333333333),
        (0.333333333, 0.7),
        (0.7, 1),
    ]
    assert mesh.points[mesh.point_groups["pins"]].tolist() == [[2, 0.7]]
    assert "brace" not in mesh.edge_groups
    assert noted(mesh, '"brace" (1 of 1)') and noted(mesh, '"pins" (1 of 2)')


@pytest.mark.parametrize("merge", [True, False])
@pytest.mark.parametrize(
    "other",
    [
        box(1, 1, 2, 2),
        box(3, 3, 5, 5),
        box(-1, 1, 5, 2),
        box(0, 0, 1, 1),
        box(3, 0, 6, 4),
        box(0, 0, 4, 4)[:3],
        [(2, 0), (4, 2), (2, 4), (0, 2)],
        [(3.5, 4), (4, 3.5), (5, 5)],
    ],
)
def test_overlaps(other, merge):
    with pytest.raises(InputError, match=r"cell [01] near .* overlaps cell [01] near"):
        soup(box(0, 0, 4, 4), other, merge=merge)


@pytest.mark.parametrize("merge", [True, False])
def test_overlap_agrees_with_shapely_on_random_triangles(merge):
    rng, outcomes = np.random.default_rng(5), set()
    for _ in range(250):
        rings = turned(rng.integers(0, 3, (3, 3, 2)) + rng.integers(0, 3, (3, 1, 2)))
        cells = shapely.polygons(rings)
        if shapely.area(cells).min() < 0.1 or shapely.equals(cells, np.roll(cells, 1)).any():
            continue
        covered = shapely.union_all(cells, grid_size=1e-9).area
        overlap = shapely.area(cells).sum() - covered > 1e-6
        outcomes.add(overlap)
        if overlap:
            with pytest.raises(InputError, match="overlap"):
                soup(*rings, merge=merge)
        else:
            assert soup(*rings, merge=merge).areas.sum() == pytest.approx(covered)
    assert outcomes == {True, False}


def test_an_island_in_a_hole_is_no_overlap():
    points, cells = grid(3)
    mesh = soup(*points[np.delete(cells, 4, axis=0)], box(0.4, 0.4, 0.6, 0.6))
    assert (mesh.hole_count, len(set(mesh.plates))) == (1, 2)


SQUARE = box(0, 0, 1, 1)
MANY = np.arange(MAX_CELL_VERTICES + 1)


@pytest.mark.parametrize(
    ("points", "cells", "cause"),
    [
        (SQUARE, [[0, 1, 3, 2]], r"cell 0 near \(0.5, 0.5\) crosses"),
        ([turned((1, 0), 0.8 * np.pi * k) for k in range(5)], [range(5)], "crosses"),
        ([*SQUARE, (2, 0.5)], [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]], "overlaps"),
        ([*SQUARE, (0, -1)], [[0, 1, 2], [0, 1, 3], [0, 1, 4]], "belongs to 3 cells"),
        ([(0, 0, 0), (1, 0, 0), (1, 1, 0.01), (0, 1, 0)], [[0, 1, 2], [0, 2, 3]], "not flat"),
        ([(0, 0), (1, 0), (np.inf, 1)], [[0, 1, 2]], "not finite"),
        ([(0, 0), (1, 0), (2, 0)], [[0, 1, 2]], "no area"),
        (np.column_stack([MANY, MANY**2]), [MANY], f"the limit is {MAX_CELL_VERTICES}"),
        (SQUARE, [[0, 1, 2], [0, 2, -1]], "cell 1 refers to point -1"),
        (SQUARE, [[0, 1.5, 2]], "integers"),
        (SQUARE, [[0, 1]], "at least 3"),
        (SQUARE, [], "no cells"),
        ([0, 1, 2], [[0, 1, 2]], "2 or 3"),
    ],
)
def test_refusals(points, cells, cause):
    with pytest.raises(InputError, match=cause):
        mesh_from_polygons(points, cells)


def test_the_limit_on_cells(monkeypatch):
    monkeypatch.setattr("parhdg.mesh.repair.cells.MAX_CELLS", 8)
    with pytest.raises(InputError, match="9 cells, and the limit is 8"):
        mesh_from_polygons(*grid(3))
