"""Splitting every cell. Each side is halved, so cells fit together without knowing each other."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...plan.segments import Segments, as_points, as_xy
from ..polygons import Mesh
from .shapes import centroids, starlike, tiles

_QUARTERS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])  # of corners, then middles


@dataclass
class Children:
    """The cells of a split mesh. Those of one parent are consecutive, and share their points.

    With S sides before, point s is where side s started, point S + s is its middle, and the others
    lie inside a parent. So `mesh.twin` joins the new edges alone.
    """

    mesh: Mesh
    parent: Ints  # (cells,)
    side: Ints  # (sides,) the side that each is half of, or -1 inside the parent
    half: Ints  # (sides,) 0 for that side's first half and 1 for its second


def split_cells(mesh: Mesh) -> Children:
    """Triangles give four triangles, and other cells a quadrilateral for each corner.

    A cell that its centroid cannot see all of is cut into triangles first. No groups are kept.
    """
    count = len(mesh.vertices)
    points, blocks = [mesh.points[mesh.vertices], _middles(mesh)], []

    def added(new: Floats) -> Ints:
        points.append(new)
        return sum(map(len, points[:-1])) + np.arange(len(new))

    for cells, sides in mesh.batches():
        m, corners = sides.shape[1], points[0][sides]
        star = starlike(corners) & (m > 3)
        if star.any():
            own, middles = sides[star], count + sides[star]
            centre = centroids(corners[star]) if m > 4 else points[1][own].mean(axis=1)
            centres = np.broadcast_to(added(centre)[:, None], own.shape)
            quads = np.stack([own, middles, centres, np.roll(middles, 1, axis=1)], axis=2)
            blocks.append((cells[star], quads))
        if not star.all():
            own = sides[~star]
            local = tiles(corners[~star]) if m > 3 else np.arange(3)[None, None]
            tails = own[:, :1, None] + local
            heads = np.roll(tails, -1, axis=2)
            inner, middles = heads != mesh.following[tails], count + tails
            pairs = np.sort(np.column_stack([tails[inner], heads[inner]]), axis=1)
            pairs, diagonal = np.unique(pairs, axis=0, return_inverse=True)
            middles[inner] = added(points[0][pairs].mean(axis=1))[diagonal.ravel()]
            triangles = np.concatenate([tails, middles], axis=2)[:, :, _QUARTERS]
            blocks.append((cells[~star], triangles.reshape(len(own), -1, 3)))
    return _gathered(mesh, np.concatenate(points), blocks)


def _middles(mesh: Mesh) -> Floats:
    """(sides, 2) on their arcs. Both sides of an edge get the same, to the last bit."""
    ends = mesh.segments(np.arange(len(mesh.vertices)))
    middles = (ends[:, 0] + ends[:, 1]) / 2
    if mesh.curvature is not None:
        bent = np.flatnonzero(mesh.curvature)
        start, end = as_points(ends[bent]).T
        turned = start > end
        start, end = np.where(turned, end, start), np.where(turned, start, end)
        curvature = np.where(turned, -1, 1) * mesh.curvature[bent]
        middles[bent] = as_xy(Segments.curved(start, end, curvature).at(0.5))
    return middles


def _gathered(mesh: Mesh, points: Floats, blocks: list[tuple[Ints, Ints]]) -> Children:
    """`blocks` has parents (n,), and the points (n, children, m) of their children."""
    none, count = np.zeros(0, int), len(mesh.vertices)
    parent = np.concatenate([none, *(np.repeat(cells, new.shape[1]) for cells, new in blocks)])
    sizes = np.concatenate([none, *(np.full(new[..., 0].size, new.shape[2]) for _, new in blocks)])
    vertices = np.concatenate([none, *(new.ravel() for _, new in blocks)])
    vertices = vertices[np.argsort(np.repeat(parent, sizes), kind="stable")]
    order = np.argsort(parent, kind="stable")
    result = Mesh(points, np.concatenate([[0], np.cumsum(sizes[order])]), vertices)
    tails, heads = vertices, result.heads
    first = (tails < count) & (heads == tails + count)
    second = (tails >= count) & (tails < 2 * count) & (heads < count)
    side = np.where(first, tails, np.where(second, tails - count, -1))
    if mesh.curvature is not None:
        result.curvature = np.where(side >= 0, mesh.curvature[side], 0.0)
    return Children(result, parent[order], side, second.astype(int))
