"""The pieces of a mesh's cells, cut again when every cell is split."""

from dataclasses import replace

import numpy as np
import shapely

from .. import parallel
from ..arrays import Flags, Floats, Ints, cross, ranges
from .locate import TOUCHING, polygons_of
from .pieces import Pieces
from .polygons import Mesh
from .refine.uniform import Children

_ROUND_OFF = 1e-9  # of a piece, or of a side


def split_pieces(comm: parallel.Comm, old: Mesh, children: Children, pieces: Pieces) -> Pieces:
    """Collective, for points. The children's mesh need not share any corner."""
    whole = _children_of(children, pieces.whole)[1]
    kind = pieces.corners.shape[1]
    if not len(pieces.cell):
        new = replace(pieces, whole=whole)
    elif kind == 3:
        new = replace(_triangles(children, pieces), whole=whole)
    else:
        along = pieces.side >= 0
        parts = [_along_sides(old, children, pieces, along)] if along.any() else []
        if not along.all():
            inside = _points if kind == 1 else _segments
            parts.append(inside(children, pieces.cell[~along], pieces.corners[~along]))
        cell, corners, side = map(np.concatenate, zip(*parts, strict=True))
        new = Pieces(whole, cell, corners, side)
    return replace(new, sharing=parallel.total(comm, len(new.cell))) if kind == 1 else new


def _children_of(children: Children, cells: Ints) -> tuple[Ints, Ints]:
    """Pairs of a position in `cells` and a child of that cell."""
    starts, ends = (np.searchsorted(children.parent, cells, end) for end in ("left", "right"))
    return np.repeat(np.arange(len(cells)), ends - starts), ranges(starts, ends - starts)


def _triangles(children: Children, pieces: Pieces) -> Pieces:
    piece, cell = _children_of(children, pieces.cell)
    shapes = shapely.polygons(pieces.corners)[piece]
    cut = shapely.intersection(shapes, polygons_of(children.mesh, cell))
    parts, pair = shapely.get_parts(cut, return_index=True)
    solid = shapely.area(parts) > 1e-12 * shapely.area(shapes[pair])
    tiles = shapely.constrained_delaunay_triangles(parts[solid])
    triangles, part = shapely.get_parts(tiles, return_index=True)
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    return Pieces(cell=cell[pair[solid][part]], corners=corners, side=np.full(len(part), -1))


def _along_sides(
    old: Mesh, children: Children, pieces: Pieces, chosen: Flags
) -> tuple[Ints, Floats, Ints]:
    """Points or segments on sides keep their share of the way, so they follow an arc."""
    mesh, sides = children.mesh, (old.offsets[pieces.cell] + pieces.side)[chosen]
    piece, cell = _children_of(children, pieces.cell[chosen])
    piece, new = np.repeat(piece, mesh.sizes[cell]), mesh.sides_of(cell)
    piece, new = (each[children.side[new] == sides[piece]] for each in (piece, new))
    tail, head = old.segments(sides[piece]).swapaxes(0, 1)[:, :, None]
    shares = ((pieces.corners[chosen][piece] - tail) * (head - tail)).sum(axis=2)
    shares = 2 * (shares / ((head - tail) ** 2).sum(axis=2)).clip(0, 1) - children.half[new, None]
    clipped = shares.clip(0, 1)
    if shares.shape[1] == 1:
        kept = abs(shares - clipped)[:, 0] <= TOUCHING
    else:
        kept = np.ptp(clipped, axis=1) > _ROUND_OFF * np.ptp(shares, axis=1)
    new, shares = new[kept], clipped[kept, :, None]
    tail, head = mesh.segments(new).swapaxes(0, 1)[:, :, None]
    cell = mesh.cell_of[new]
    return cell, (1 - shares) * tail + shares * head, new - mesh.offsets[cell]


def _nearest(children: Children, cells: Ints, points: Floats) -> tuple[Ints, Ints]:
    """Pairs of a point's position, in order, and a child of its cell that is nearest to it."""
    point, cell = _children_of(children, cells)
    polygons = polygons_of(children.mesh, cell)
    gaps = shapely.distance(polygons, shapely.points(points[point]))
    least = np.minimum.reduceat(gaps, np.searchsorted(point, np.arange(len(cells))))
    kept = gaps <= least[point] + TOUCHING * np.sqrt(shapely.area(polygons))
    return point[kept], cell[kept]


def _points(children: Children, cells: Ints, corners: Floats) -> tuple[Ints, Floats, Ints]:
    point, cell = _nearest(children, cells, corners[:, 0])
    return cell, corners[point], np.full(len(cell), -1)


def _segments(children: Children, cells: Ints, corners: Floats) -> tuple[Ints, Floats, Ints]:
    """Each is broken where the line of a new edge crosses it, and may come to lie along one."""
    mesh, (piece, cell) = children.mesh, _children_of(children, cells)
    piece, sides = np.repeat(piece, mesh.sizes[cell]), mesh.sides_of(cell)
    piece, sides = (each[children.side[sides] < 0] for each in (piece, sides))
    off = _offsets(mesh, sides, corners[piece])
    crosses = (off.min(axis=1) < -_ROUND_OFF) & (off.max(axis=1) > _ROUND_OFF)
    own = np.arange(len(cells))
    shares = np.concatenate([0 * own, own >= 0, off[crosses, 0] / -np.diff(off[crosses])[:, 0]])
    piece = np.concatenate([own, own, piece[crosses]])
    order = np.lexsort((shares, piece))
    piece, shares = piece[order], shares[order]
    starts = np.flatnonzero(np.diff(shares) > 1e-14)
    piece, shares = piece[starts], shares[starts[:, None] + [0, 1], None]
    corners = (1 - shares) * corners[piece, :1] + shares * corners[piece, 1:]

    segment, cell = _nearest(children, cells[piece], corners.mean(axis=1))
    cell = cell[np.unique(segment, return_index=True)[1]]
    segment, sides = np.repeat(np.arange(len(cell)), mesh.sizes[cell]), mesh.sides_of(cell)
    lies = (abs(_offsets(mesh, sides, corners[segment])) <= _ROUND_OFF).all(axis=1)
    lies &= children.side[sides] < 0
    side = np.full(len(cell), -1)
    side[segment[lies]] = (sides - mesh.offsets[mesh.cell_of[sides]])[lies]
    return cell, corners, side


def _offsets(mesh: Mesh, sides: Ints, points: Floats) -> Floats:
    """(sides, m) how far points (sides, m, 2) are to the left of each side, in its lengths."""
    tail, head = mesh.segments(sides).swapaxes(0, 1)[:, :, None]
    return cross(head - tail, points - tail) / ((head - tail) ** 2).sum(axis=2)
