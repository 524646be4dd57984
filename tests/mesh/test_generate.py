"""Generated meshes, and their partition."""

import numpy as np
import pytest
from mesh.mesh_samples import assert_valid

from parhdg.mesh.generate import KINDS, rectangle, voronoi_disk
from parhdg.mesh.partition import partition


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("divisions", [(1, 1), (2, 1), (1, 2), (2, 2), (40, 1), (1, 40), (7, 5)])
def test_rectangles_are_tiled(kind, divisions):
    for seed in range(12 if kind == "voronoi" else 1):
        mesh = rectangle(kind, divisions, (30, 0.5), seed)
        assert_valid(mesh)
        assert mesh.areas.sum() == pytest.approx(15, rel=1e-12)
        assert mesh.lengths(mesh.boundary).sum() == pytest.approx(61, rel=1e-12)


@pytest.mark.parametrize("size", [5, 0.25])
def test_voronoi_disks_have_their_rim_on_the_circle(size):
    for seed in range(4):
        mesh = voronoi_disk(2, size, seed)
        assert_valid(mesh)
        assert np.hypot(*mesh.points[mesh.vertices[mesh.boundary]].T) == pytest.approx(2)
        assert mesh.areas.sum() == pytest.approx(4 * np.pi, rel=1e-2)


def test_the_seed_decides_the_mesh():
    first, again, other = (rectangle("voronoi", (5, 5), seed=seed).points for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("ranks", [1, 2, 3, 16])
def test_each_cell_has_one_rank_and_the_work_is_even(kind, ranks):
    mesh = rectangle(kind, (32, 32))
    parts = partition(mesh, ranks)
    assert sorted(np.concatenate(parts)) == list(range(mesh.cell_count))
    work = np.array([(mesh.sizes[part] ** 2).sum() for part in parts])
    assert len(work) == ranks and work.max() < 1.1 * work.mean()
