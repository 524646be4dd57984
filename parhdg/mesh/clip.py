"""Cutting areas, lines and points into pieces that each lie in one cell."""

from itertools import pairwise

import numpy as np
import shapely

from ..arrays import Floats, Ints, cross, place
from ..errors import InputError
from .locate import TOUCHING, Locator
from .pieces import Pieces
from .polygons import Mesh

_ON_LINE = 1e-6  # of an edge's length


def clip_area(locator: Locator, shape: shapely.Geometry, whole: Ints) -> Pieces:
    """The part of the plate that is in `shape` or in the cells `whole`."""
    bounds = np.array(shape.bounds)
    cells = np.setdiff1d(locator.near(bounds[:2], bounds[2:]), whole)
    polygons = locator.polygons(cells)
    shapely.prepare(shape)
    inside = shapely.covers(shape, polygons)
    cut = ~inside & shapely.intersects(shape, polygons)
    parts, cell = shapely.get_parts(shapely.intersection(polygons[cut], shape), return_index=True)
    cell = cells[cut][cell]
    solid = shapely.area(parts) > 1e-12 * np.minimum(locator.mesh.areas[cell], shape.area)
    tiles = shapely.constrained_delaunay_triangles(parts[solid])
    triangles, part = shapely.get_parts(tiles, return_index=True)
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    whole = np.union1d(whole, cells[inside])
    return Pieces(whole, cell[solid][part], corners, np.full(len(part), -1))


def clip_point(locator: Locator, point: Floats) -> Pieces:
    """A point, shared by the cells that it touches."""
    for search in (locator.find, locator.beside):
        cells = search(point[None])[1]
        if len(cells):
            corners = np.broadcast_to(point, (len(cells), 1, 2))
            return Pieces(
                cell=cells, corners=corners, side=np.full(len(cells), -1), sharing=len(cells)
            )
    bounds = locator.mesh.bounds
    raise InputError(
        f"{place(point)} is outside the plate, which lies between {place(bounds[:2])} and "
        f"{place(bounds[2:])}. Check the coordinates and their units, and that no hole is there."
    )


def along_sides(mesh: Mesh, sides: Ints) -> Pieces:
    cells = mesh.cell_of[sides]
    return Pieces(cell=cells, corners=mesh.segments(sides), side=sides - mesh.offsets[cells])


def clip_line(locator: Locator, line: Floats) -> Pieces:
    """The parts of a polyline (points, 2) on the plate.

    They keep its direction, except on the boundary, where they run with the plate on their left.
    """
    mesh = locator.mesh
    segments = np.concatenate([_split(locator, *ends) for ends in pairwise(line)])
    middle, cell = locator.find(segments.mean(axis=1), 100 * TOUCHING)
    sides = mesh.sides_of(cell)
    pair = np.repeat(np.arange(len(cell)), mesh.sizes[cell])
    ends = mesh.segments(sides)
    along = ends[:, 1:] - ends[:, :1]
    arms = segments[middle[pair]] - ends[:, :1]
    square = (along**2).sum(axis=2)
    position = ((arms * along).sum(axis=2) / square).mean(axis=1)
    slack = 10 * _ON_LINE * square + locator.round_off * np.sqrt(square)
    on_side = (abs(cross(along, arms)) <= slack).all(axis=1) & (position > 0) & (position < 1)
    side = np.full(len(cell), -1)
    side[pair[on_side]] = sides[on_side]

    distance = shapely.distance(
        locator.polygons(cell), shapely.points(segments[middle].mean(axis=1))
    )
    order = np.lexsort((distance, side < 0))
    best = order[np.unique(middle[order], return_index=True)[1]]
    corners, cell, side = segments[middle[best]], cell[best], side[best]
    forward = (np.diff(mesh.segments(side), axis=1) * np.diff(corners, axis=1)).sum(axis=(1, 2)) > 0
    turned = (side >= 0) & (mesh.twin[side] < 0) & ~forward
    corners[turned] = corners[turned, ::-1]
    return Pieces(
        cell=cell, corners=corners, side=np.where(side < 0, -1, side - mesh.offsets[cell])
    )


def _split(locator: Locator, start: Floats, end: Floats) -> Floats:
    """(segments, 2, 2) a segment, broken at each vertex that it meets and edge that it crosses."""
    mesh, along = locator.mesh, end - start
    length = float(np.hypot(*along))
    if length == 0:
        return np.zeros((0, 2, 2))
    cells = locator.near(np.minimum(start, end), np.maximum(start, end), 100 * TOUCHING)
    arms = mesh.segments(mesh.sides_of(cells)) - start
    s, off = arms @ along / length**2, cross(along, arms) / length
    slack = _ON_LINE * np.linalg.norm(arms[:, 1] - arms[:, 0], axis=1)[:, None] + locator.round_off
    meets = abs(off) <= slack
    crosses = (off[:, 0] * off[:, 1] < 0) & ~meets.any(axis=1)
    crossing = cross(s[crosses], off[crosses]) / np.diff(off[crosses], axis=1)[:, 0]
    cuts = np.unique(np.concatenate([[0, 1], s[meets], crossing]).clip(0, 1))
    cuts = cuts[np.diff(cuts, prepend=-1) > 1e-13 + locator.round_off / length]
    cuts[-1] = 1
    points = start + cuts[:, None] * along
    return np.stack([points[:-1], points[1:]], axis=1)
