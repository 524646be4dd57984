"""A few of the mesh's vertices, dense at some cells and ever sparser away from them.

All ranks know all of them. Their number follows the length of the members and the supports, and
not the plate's area.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import Delaunay, KDTree

from .. import parallel
from ..arrays import Flags, Floats, Ints
from ..problem.kinds import Kind
from ..problem.part import Part

_AROUND = (np.arange(-1, 2)[:, None] + 1j * np.arange(-1, 2)).ravel()
_FINEST = 2.8  # the finest lattice's spacing, over the size of the cells that ask for it
_MOST_LEVELS = 40


@dataclass
class Landmarks:
    """Each array has a row for each side, which stands for the vertex at which it starts."""

    comm: parallel.Comm
    kept: Flags  # the vertex is a landmark
    corners: Ints  # (sides, 3) if it is not, the keys of those round it
    weights: Floats  # (sides, 3) which interpolate linear functions exactly
    spacing: Floats  # of the landmarks there

    def hats(self, key: Ints) -> csr_matrix:
        """Collective. (sides, landmarks) their hat functions. `key` (sides,) names the vertices.

        It may give a vertex on a wall several names, and then that has several hats.
        """
        names = np.unique(np.concatenate(self.comm.allgather(np.unique(key[self.kept]))))
        columns = np.searchsorted(names, np.where(self.kept[:, None], key[:, None], self.corners))
        entries = self.weights.ravel(), columns.ravel(), 3 * np.arange(len(key) + 1)
        hats = csr_matrix(entries, (len(key), len(names)), copy=True)
        hats.eliminate_zeros()
        return hats


def landmarks(comm: parallel.Comm, part: Part, size: Floats, wanted: Floats) -> Landmarks:
    """Collective. `size` (cells,) is each cell's, and `wanted` the widest spacing that it bears.

    Every vertex of a cell on the boundary or on a wall is one, so that no hat reaches across.
    """
    mesh, conditions, whole = part.mesh, part.conditions, part.whole
    on_rim = conditions.kind != Kind.INTERIOR
    wanted = np.where(np.bincount(mesh.cell_of, on_rim, mesh.cell_count) > 0, 0, wanted)
    places = (mesh.points[mesh.vertices] - whole.bounds[:2]) @ np.array([1, 1j]) / whole.extent
    keys, first, vertex = np.unique(conditions.vertex, return_index=True, return_inverse=True)
    size, wanted = size[mesh.cell_of] / whole.extent, wanted[mesh.cell_of] / whole.extent
    bears = np.full(len(keys), np.inf)
    np.minimum.at(bears, vertex, np.maximum(wanted, _FINEST * size))
    points = places[first]
    chosen, spacing = _on_lattices(comm, points, keys, bears)

    def everywhere(own: Ints) -> Flags:
        return np.isin(keys, np.concatenate(comm.allgather(np.unique(own))))

    kept = everywhere(np.concatenate([chosen, conditions.vertex[wanted < size]]))
    rim = everywhere(conditions.vertex[on_rim])
    gathered = comm.allgather((keys[kept & ~rim], points[kept & ~rim]))
    names, sites = map(np.concatenate, zip(*gathered, strict=True))
    names, once = np.unique(names, return_index=True)
    corners, weights = np.zeros((len(keys), 3), int), np.tile([1.0, 0, 0], (len(keys), 1))
    if not len(names):
        kept[:] = True
    elif not kept.all():
        around, weights[~kept] = _triangles(sites[once], points[~kept])
        corners[~kept] = names[around]
    spacing = whole.extent * np.maximum(spacing[vertex], size)
    return Landmarks(comm, kept[vertex], corners[vertex], weights[vertex], spacing)


def _on_lattices(
    comm: parallel.Comm, points: np.ndarray, keys: Ints, bears: Floats
) -> tuple[Ints, Floats]:
    """The keys of the vertices nearest to the knots of nested lattices, and the finest spacings.

    A lattice has knots round each vertex that `bears` no wider one. Points are complex numbers.
    """
    levels = np.ceil(-np.log2(bears.clip(2.0**-_MOST_LEVELS, 1)) - 0.5).astype(int)
    chosen, spacing = [np.zeros(0, int)], np.ones(len(points))
    near = np.arange(len(points))
    for level in range(parallel.largest(comm, int(levels.max(initial=0))) + 1):
        sources = np.unique(np.round(points[levels >= level] * 2.0**level))
        knots = np.unique(np.concatenate(comm.allgather(sources))[:, None] + _AROUND)
        scaled = points[near] * 2.0**level
        inside = np.isin(np.round(scaled), knots)
        near, scaled = near[inside], scaled[inside]
        spacing[near] = 2.0**-level
        offers = _nearest(np.round(scaled), abs(scaled - np.round(scaled)), keys[near])
        chosen.append(_nearest(*map(np.concatenate, zip(*comm.allgather(offers), strict=True)))[2])
    return np.concatenate(chosen), spacing


def _nearest(knots: np.ndarray, distances: Floats, keys: Ints) -> tuple[np.ndarray, Floats, Ints]:
    """Of these three, the entry that is nearest to each knot."""
    order = np.argsort(distances, kind="stable")
    best = order[np.unique(knots[order], return_index=True)[1]]
    return knots[best], distances[best], keys[best]


def _triangles(sites: np.ndarray, points: np.ndarray) -> tuple[Ints, Floats]:
    """(points, 3) the corners of the Delaunay triangle that holds each point, and their weights.

    A point outside all of them takes the nearest site.
    """
    frame = np.array([-9 - 9j, 10 - 9j, 10 + 10j, -9 + 10j])  # the sites may lie on one line
    every, at = (np.column_stack([z.real, z.imag]) for z in (np.append(sites, frame), points))
    triangles = Delaunay(every)
    found = triangles.find_simplex(at)
    corners = triangles.simplices[found]
    arms = np.append(sites, frame)[corners] - points[:, None]
    areas = (np.roll(arms, -1, axis=1).conj() * np.roll(arms, -2, axis=1)).imag
    with np.errstate(all="ignore"):
        weights = areas / areas.sum(axis=1, keepdims=True)
    weights[abs(weights) < 1e-9] = 0
    framed = corners >= len(sites)
    outside = (framed & (weights != 0)).any(axis=1) | ~(weights >= 0).all(axis=1)
    corners[framed] = 0
    corners[outside] = KDTree(every[: len(sites)]).query(at[outside])[1][:, None]
    weights[outside] = 1, 0, 0
    return corners, weights
