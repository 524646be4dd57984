"""What a polygon's shape allows it to be split into."""

import numpy as np
import shapely

from ...arrays import Flags, Floats, Ints, cross


def centroids(corners: Floats) -> Floats:
    """(cells, 2) of polygons (cells, m, 2)."""
    tails = corners - corners[:, :1]
    heads = np.roll(tails, -1, axis=1)
    areas = cross(tails, heads)[..., None]
    return corners[:, 0] + (areas * (tails + heads)).sum(axis=1) / (3 * areas.sum(axis=1))


def starlike(corners: Floats) -> Flags:
    """(cells,) whether the centroid lies well inside of every side."""
    tails = corners - centroids(corners)[:, None]
    heads = np.roll(tails, -1, axis=1)
    areas, lengths = cross(tails, heads), np.linalg.norm(heads - tails, axis=2)
    return (areas / lengths).min(axis=1) > 0.15 * areas.sum(axis=1) / lengths.sum(axis=1)


def convex(corners: Floats) -> Flags:
    """(cells,) whether every vertex is a real corner that turns to the left."""
    along = np.roll(corners, -1, axis=1) - corners
    along /= np.linalg.norm(along, axis=2, keepdims=True)
    before = np.roll(along, 1, axis=1)
    return (np.arctan2(cross(before, along), (before * along).sum(axis=2)) > 0.02).all(axis=1)


def tiles(corners: Floats) -> Ints:
    """(cells, m − 2, 3) the corners of well-shaped triangles that tile each, anticlockwise."""
    count, m, _ = corners.shape
    local = corners - corners[:, :1]
    parts = shapely.get_parts(shapely.constrained_delaunay_triangles(shapely.polygons(local)))
    points = shapely.get_coordinates(parts).reshape(count, m - 2, 4, 2)[:, :, :3]
    same = (points[:, :, :, None] == local[:, None, None]).all(axis=4)
    return np.sort(same.argmax(axis=3), axis=2)
