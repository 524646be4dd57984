"""Split meshes cover the same plate, and keep what is tied to it."""

from dataclasses import replace

import numpy as np
import pytest

from parhdg.mesh.generate import rectangle, voronoi_disk
from parhdg.mesh.locate import Locator
from parhdg.mesh.polygons import Mesh
from parhdg.mesh.refine import cuts
from parhdg.mesh.refine.arcs import cramped
from parhdg.mesh.refine.skeleton import Skeleton
from parhdg.mesh.refine.uniform import split_cells


def combs() -> Mesh:
    """A U with straight-on vertices, the cell in its gap, and a dart with its complement."""
    points = [(0, 0), (1.5, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]
    points += [(5, 1.5), (4.5, 1.5)]
    cells = [[0, 1, 2, 3, 4, 5, 6, 7, 8], [6, 5, 4, 7], [2, 10, 3], [2, 9, 3, 10]]
    offsets = np.cumsum([0, *map(len, cells)])
    return Mesh(np.array(points, float), offsets, np.concatenate(cells))


MESHES = {
    "combs": combs,
    **{
        kind: lambda kind=kind: rectangle(kind, (3, 2), (3.0, 2.0))
        for kind in ("tri", "quad", "hex", "voronoi")
    },
}


@pytest.mark.parametrize("name", MESHES)
def test_children_tile_their_parents_and_halve_their_sides(name):
    mesh = MESHES[name]()
    for _ in range(2):
        children = split_cells(mesh)
        fine, outer = children.mesh, children.side >= 0
        assert fine.areas.min() > 0
        assert np.allclose(np.bincount(children.parent, fine.areas), mesh.areas)
        assert ((fine.twin < 0) == outer).all()
        ends = mesh.segments(children.side[outer])
        share = children.half[outer, None] / 2
        assert np.allclose(
            fine.points[fine.vertices[outer]], ends[:, 0] * (1 - share) + ends[:, 1] * share
        )
        mesh = fine


def test_split_chords_follow_their_arc():
    children = split_cells(voronoi_disk(2.0, 0.7))
    fine = children.mesh
    bent = np.flatnonzero(fine.curvature)
    assert len(bent) and np.allclose(np.linalg.norm(fine.segments(bent), axis=2), 2.0)


def same_plate(first: Mesh, fine: Mesh) -> bool:
    """No gap, overlap or stray vertex: those would show in the area or the boundary's length."""
    areas, rims = zip(
        *((m.areas.sum(), m.lengths(m.boundary).sum()) for m in (first, fine)), strict=True
    )
    return fine.areas.min() > 0 and np.isclose(*areas, rtol=1e-12) and np.isclose(*rims, rtol=1e-12)


@pytest.mark.parametrize("name", MESHES)
def test_any_run_of_cuts_keeps_the_plate_and_its_groups(name):
    first, rng = MESHES[name](), np.random.default_rng(0)
    edges = first.boundary[::2]
    first.edge_groups["some"] = np.column_stack([first.vertices[edges], first.heads[edges]])
    first.picks["boundary"] = first.edge_groups["some"][:, ::-1]
    first.cell_groups["one"] = np.array([1])
    skeleton, targets = Skeleton(first), np.array([[0, 0], [0.4, 0.7]])
    cuts.narrow(skeleton, targets, np.array([1e-6, 1e-3]), 0.25)
    for depth in (0.01, 0.005):
        cuts.strip(skeleton, first.boundary, np.full(len(first.boundary), depth))
        cuts.split(skeleton, np.flatnonzero(rng.random(skeleton.cells.cell_count) < 0.3))
        cuts.balance(skeleton)
    refined = skeleton.refined()
    fine, locator = refined.mesh, Locator(refined.mesh)
    assert same_plate(first, fine)
    assert np.allclose(np.bincount(refined.root, fine.areas), first.areas)
    assert np.isclose(fine.areas[fine.cell_groups["one"]].sum(), first.areas[1])
    for pairs in (fine.edge_groups["some"], fine.picks["boundary"]):
        length = np.linalg.norm(np.diff(fine.points[pairs], axis=1), axis=2).sum()
        assert np.isclose(length, first.lengths(edges).sum())
    point, cell = locator.find(targets)
    assert (locator.size[cell] <= np.array([1.5e-6, 1e-3])[point]).all()
    on_rim = fine.cell_of[fine.boundary]
    assert (fine.areas[on_rim] < 0.01 * locator.size[on_rim]).all()


def test_new_points_go_onto_the_arc():
    skeleton = Skeleton(voronoi_disk(2.0, 0.7))
    cuts.split(skeleton, np.arange(0, skeleton.cells.cell_count, 2))
    for _ in range(3):
        skeleton.halve_chords(np.flatnonzero(skeleton.curvature[skeleton.line]))
    fine = skeleton.refined().mesh
    assert np.allclose(np.linalg.norm(fine.segments(fine.boundary), axis=2), 2.0)
    missing = fine.curvature @ fine.lengths(np.arange(len(fine.vertices))) ** 3 / 12
    assert fine.areas.sum() + missing == pytest.approx(4 * np.pi, rel=1e-7)


def test_an_arc_that_would_cross_its_cell_is_found():
    points = np.array([[0, 0], [1, 0], [0.5, 0.02], [0.5, -1]])
    mesh = Mesh.from_cells(points, np.array([[0, 1, 2], [1, 0, 3]]))
    mesh.curvature = np.array([-0.25, 0, 0, 0.25, 0, 0])
    assert cramped(mesh).tolist() == [True, False, False, True, False, False]
    assert not cramped(replace(mesh, curvature=-mesh.curvature)).any()
