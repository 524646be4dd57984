"""Meshes of a rectangle by triangles, quadrilaterals, hexagons or Voronoi cells; Voronoi disks."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Floats, components, cross
from .polygons import Mesh

KINDS = ("tri", "quad", "hex", "voronoi")
_LLOYD_STEPS = 20
_SHORTEST_EDGE = 0.1  # of the cell spacing: shorter Voronoi edges shrink to a point


def rectangle(
    kind: str, divisions: tuple[int, int], size: tuple[float, float] = (1, 1), seed: int = 0
) -> Mesh:
    """A rectangle from the origin with about nx × ny cells, or twice as many triangles."""
    nx, ny = divisions
    if kind == "voronoi":
        mesh = _voronoi_rectangle(nx, ny, seed)
    else:
        mesh = _hexagons(nx, ny) if kind == "hex" else _grid(nx, ny, kind == "tri")
    return Mesh(mesh.points / [nx, ny] * size, mesh.offsets, mesh.vertices)


def warped(mesh: Mesh, amplitude: float) -> Mesh:
    """A mesh of the unit square with each vertex moved by A sin(2πx) sin(2πy) in x and in y."""
    shift = amplitude * np.sin(2 * np.pi * mesh.points).prod(axis=1, keepdims=True)
    return Mesh(mesh.points + shift, mesh.offsets, mesh.vertices)


def _grid(nx: int, ny: int, triangles: bool) -> Mesh:
    points = np.stack(np.meshgrid(np.arange(nx + 1.0), np.arange(ny + 1.0)), axis=-1)
    first = (np.arange(ny)[:, None] * (nx + 1) + np.arange(nx)).reshape(-1, 1)
    cells = first + np.array([0, 1, nx + 2, nx + 1])
    if triangles:
        cells = cells[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    return Mesh.from_cells(points.reshape(-1, 2), cells)


def _hexagons(nx: int, ny: int) -> Mesh:
    """Rows of bricks, every second row shifted by half a brick, with their joints zigzagged."""
    width = 2 * nx + 1
    i, j = np.meshgrid(np.arange(width), np.arange(ny + 1))
    zigzag = np.where((i + j) % 2, -1 / 6, 1 / 6) * ((j > 0) & (j < ny))
    points = np.stack([i / 2, j + zigzag], axis=-1).reshape(-1, 2)
    row, left = np.nonzero((np.arange(-1, width - 1) + np.arange(ny)[:, None]) % 2 == 0)
    columns = left[:, None] - 1 + np.array([0, 1, 2, 2, 1, 0])
    rows = row[:, None] + np.array([0, 0, 0, 1, 1, 1])
    flat = ((rows == 0) | (rows == ny)) & (np.arange(6) % 3 == 1) & (columns % (width - 1) > 0)
    kept = (columns >= 0) & (columns < width) & ~flat
    return _compact(points, kept.sum(axis=1), (rows * width + columns)[kept])


def _compact(points: Floats, sizes: np.ndarray, vertices: np.ndarray) -> Mesh:
    used, vertices = np.unique(vertices, return_inverse=True)
    return Mesh(points[used], np.concatenate([[0], np.cumsum(sizes)]), vertices)


def _voronoi_rectangle(nx: int, ny: int, seed: int) -> Mesh:
    size = np.array([nx, ny], float)
    grid = np.stack(np.meshgrid(np.arange(nx), np.arange(ny)), axis=-1).reshape(-1, 2)
    seeds = grid + np.random.default_rng(seed).uniform(0.02, 0.98, grid.shape)

    def mirrored(seeds: Floats) -> Floats:
        images = []
        for axis in (0, 1):
            for wall in (0, size[axis]):
                near = seeds[abs(seeds[:, axis] - wall) < 3]
                near[:, axis] = 2 * wall - near[:, axis]
                images.append(near)
        return np.concatenate(images)

    mesh = _relaxed(seeds, mirrored)
    group = _short_edge_groups(mesh)
    points = _group_means(mesh.points, group)
    for axis in (0, 1):
        for wall in (0, size[axis]):
            points[group[abs(mesh.points[:, axis] - wall) < 1e-7], axis] = wall
    return _merged(mesh, points, group)


def voronoi_disk(radius: float, size: float, seed: int = 0) -> Mesh:
    """A disk about the origin, of cells about `size` across, with its rim on the circle."""
    reach = max(radius / size, 6.0)
    turns = np.arange(round(np.pi * reach**2)) + 0.5
    distance, angle = np.sqrt(turns / np.pi) * (1 - 0.3 / reach), np.pi * (3 - 5**0.5) * turns
    seeds = distance[:, None] * np.stack([np.cos(angle), np.sin(angle)], axis=1)
    seeds += np.random.default_rng(seed).uniform(-0.15, 0.15, seeds.shape)

    def mirrored(seeds: Floats) -> Floats:
        distance = np.linalg.norm(seeds, axis=1, keepdims=True)
        near = distance[:, 0] > reach - 3
        return seeds[near] * (2 * reach / distance[near] - 1)

    mesh = _relaxed(seeds, mirrored)
    group = _short_edge_groups(mesh)
    points = _group_means(mesh.points, group)
    rim = group[mesh.vertices[mesh.boundary]]
    points[rim] *= reach / np.linalg.norm(points[rim], axis=1, keepdims=True)
    mesh = _merged(mesh, points * (radius / reach), group)
    return replace(mesh, curvature=(mesh.twin < 0) / radius)


def _relaxed(seeds: Floats, mirrored: Callable[[Floats], Floats]) -> Mesh:
    """Voronoi cells after Lloyd's iteration. The seeds' mirror images draw the boundary."""
    for _ in range(_LLOYD_STEPS):
        mesh = _voronoi(seeds, mirrored(seeds))
        tails, heads = (
            mesh.points[ends] - seeds[mesh.cell_of] for ends in (mesh.vertices, mesh.heads)
        )
        moments = cross(tails, heads)[:, None] * (tails + heads) / 6
        seeds = seeds + np.add.reduceat(moments, mesh.offsets[:-1]) / mesh.areas[:, None]
    return _voronoi(seeds, mirrored(seeds))


def _voronoi(seeds: Floats, images: Floats) -> Mesh:
    from scipy.spatial import Delaunay

    sites = np.concatenate([seeds, images])
    triangles = Delaunay(sites).simplices
    triangles = triangles[triangles.min(axis=1) < len(seeds)]
    u, v = (sites[triangles[:, i]] - sites[triangles[:, 0]] for i in (1, 2))
    arm = (u**2).sum(axis=1, keepdims=True) * v - (v**2).sum(axis=1, keepdims=True) * u
    centres = sites[triangles[:, 0]] + arm[:, ::-1] * [1, -1] / (2 * cross(u, v))[:, None]
    vertex, corner = np.nonzero(triangles < len(seeds))
    cell = triangles[vertex, corner]
    spoke = sites[triangles[vertex]].mean(axis=1) - seeds[cell]
    order = np.lexsort((np.arctan2(spoke[:, 1], spoke[:, 0]), cell))
    return Mesh(centres, np.concatenate([[0], np.cumsum(np.bincount(cell))]), vertex[order])


def _short_edge_groups(mesh: Mesh) -> np.ndarray:
    short = mesh.lengths(np.arange(len(mesh.vertices))) < _SHORTEST_EDGE
    return components(len(mesh.points), mesh.vertices[short], mesh.heads[short])


def _group_means(points: Floats, group: np.ndarray) -> Floats:
    sums = np.stack([np.bincount(group, points[:, axis]) for axis in (0, 1)], axis=1)
    return sums / np.bincount(group)[:, None]


def _merged(mesh: Mesh, points: Floats, group: np.ndarray) -> Mesh:
    kept = group[mesh.vertices] != group[mesh.heads]
    return _compact(points, np.bincount(mesh.cell_of[kept]), group[mesh.vertices[kept]])
