"""What the selectors of `on` pick in a mesh: edges, lines or areas."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Flags, Ints, place
from ..errors import InputError
from ..model.selectors import Area, Line, Selector
from ..text import folded, suggestion
from .clip import along_sides, clip_area, clip_line
from .locate import Locator
from .pieces import Pieces
from .polygons import Mesh

_SIDES = {"left": 0, "bottom": 1, "right": 2, "top": 3}
_BUILT_IN = ("boundary", "outer", "holes", *_SIDES)
_OFF_LINE = 0.01  # of an edge's length: typed coordinates have few digits


class Picker:
    def __init__(self, mesh: Mesh, warn: Callable[[str], None]) -> None:
        self.mesh, self.warn = mesh, warn
        self.tolerance = 1e-6 * mesh.extent

    @cached_property
    def locator(self) -> Locator:
        return Locator(self.mesh)

    def edges(self, on: Sequence[Selector]) -> Ints:
        """One side of each edge that is picked."""
        picked = []
        for selector in on:
            if isinstance(selector, str):
                sides = self._named_edges(selector)
            elif isinstance(selector, Line):
                sides = self._edges_along(selector)
            else:
                sides = self._boundary_in(selector)
            if not len(sides):
                what = "boundary edge" if isinstance(selector, Area) else "edge"
                raise InputError(f"{_shown(selector)} picks no {what}. {self._whereabouts()}")
            picked.append(sides)
        sides = np.concatenate(picked)
        twin = self.mesh.twin[sides]
        return np.unique(np.where(twin < 0, sides, np.minimum(sides, twin)))

    def lines(self, on: Sequence[Selector]) -> Pieces:
        """Segments, through cells too. Edges that several names pick count once."""
        others = [selector for selector in on if not isinstance(selector, Line)]
        parts = [along_sides(self.mesh, self.edges(others))] if others else []
        for selector in on:
            if isinstance(selector, Line):
                line = np.array(selector.line)
                parts.append(clip_line(self.locator, line))
                length = np.linalg.norm(np.diff(line, axis=0), axis=1).sum()
                share = parts[-1].measures(self.mesh).sum() / length
                if share == 0:
                    raise InputError(f"{selector} is outside the plate. {self._whereabouts()}")
                if share < 1 - 1e-4:
                    self.warn(
                        f"{1 - share:.2%} of {selector} is off the plate, and carries no load."
                    )
        cell, corners, side = (
            np.concatenate([getattr(part, key) for part in parts])
            for key in ("cell", "corners", "side")
        )
        return Pieces(cell=cell, corners=corners, side=side)

    def area(self, on: Sequence[Selector] | None) -> Pieces:
        """The union of groups of cells and of shapes, or with no selector the whole plate."""
        if on is None:
            return Pieces(np.arange(self.mesh.cell_count))
        groups = [self._named_cells(selector) for selector in on if isinstance(selector, str)]
        whole = np.unique(np.concatenate([np.zeros(0, int), *groups]))
        areas = [selector for selector in on if isinstance(selector, Area)]
        shapes = [shapely.Polygon(area.corners) for area in areas]
        for area, shape in zip(areas, shapes, strict=True):
            pieces = clip_area(self.locator, shape, np.zeros(0, int))
            if not len(pieces.cells):
                raise InputError(f"{area} is outside the plate. {self._whereabouts()}")
            if len(on) == 1:
                return pieces
        return (
            clip_area(self.locator, shapely.union_all(shapes), whole) if shapes else Pieces(whole)
        )

    def _whereabouts(self) -> str:
        bounds = self.mesh.bounds
        return f"The plate lies between {place(bounds[:2])} and {place(bounds[2:])}."

    def _group(self, name: str) -> str | None:
        """The mesh's own spelling of a name, or None for a built-in one."""
        mesh = self.mesh
        names = list(dict.fromkeys([*mesh.edge_groups, *mesh.point_groups, *mesh.cell_groups]))
        alike = [name] if name in names else [n for n in names if folded(n) == folded(name)]
        if len(alike) > 1:
            raise InputError(f'"{name}" could be any of {", ".join(alike)}: match its letter case.')
        for group, fault in mesh.group_faults.items():
            if alike == [group]:
                self.warn(f'the group "{group}" is incomplete: {fault}')
            elif not alike and folded(group) == folded(name):
                raise InputError(f'the group "{group}" is empty: {fault}')
        if alike or folded(name) in _BUILT_IN:
            return alike[0] if alike else None
        listed = ", ".join(names[:40]) + (", ..." if len(names) > 40 else "")
        raise InputError(
            f'the mesh has no group "{name}".{suggestion(name, [*names, *_BUILT_IN])} '
            + (f"Its groups are {listed}. " if names else "It has no groups of its own. ")
            + f"Every mesh has {', '.join(_BUILT_IN)}."
        )

    def _named_edges(self, name: str) -> Ints:
        mesh, group = self.mesh, self._group(name)
        if group is None:
            return mesh.boundary[self._built_in(folded(name))]
        if group in mesh.edge_groups:
            wanted = mesh.edge_keys(*mesh.edge_groups[group].T)
            return np.flatnonzero(np.isin(mesh.edge_keys(mesh.vertices, mesh.heads), wanted))
        if group in mesh.point_groups:
            return self._edges_between(mesh.point_groups[group], name)
        if group in mesh.group_faults:  # its lines are lost, and cells have the same name
            raise InputError(f'the group "{group}" has no edges: {mesh.group_faults[group]}')
        return mesh.boundary[np.isin(mesh.cell_of[mesh.boundary], mesh.cell_groups[group])]

    def _built_in(self, name: str) -> Flags:
        mesh = self.mesh
        if name in _SIDES:
            ends = mesh.segments(mesh.boundary)[:, :, _SIDES[name] % 2]
            slack = np.minimum(self.tolerance, _OFF_LINE * mesh.lengths(mesh.boundary))
            return abs(ends - mesh.bounds[_SIDES[name]]).max(axis=1) <= slack
        hole = mesh.hole_of >= 0
        return {"boundary": hole | ~hole, "outer": ~hole, "holes": hole}[name]

    def _edges_between(self, points: Ints, name: str) -> Ints:
        """The edges of a node set, without the short cuts that its nodes also span."""
        mesh = self.mesh
        member = np.zeros(len(mesh.points), bool)
        member[points] = True
        both = member[mesh.vertices] & member[mesh.heads]
        outer = mesh.boundary[both[mesh.boundary]]
        filled = np.bincount(mesh.cell_of, both) == mesh.sizes
        inner = np.flatnonzero(both & (mesh.twin >= 0))
        doubtful = inner[filled[mesh.cell_of[inner]] & filled[mesh.cell_of[mesh.twin[inner]]]]
        if len(doubtful):
            where = place(mesh.segments(doubtful)[0].mean(axis=0))
            raise InputError(
                f'the node set "{name}" fills the cells at {where}, so it does not tell which '
                "edges are meant. Give each line of nodes its own set, or use { line = [...] }."
            )
        on_outer = np.zeros(len(mesh.points), bool)
        on_outer[mesh.vertices[outer]] = on_outer[mesh.heads[outer]] = True
        short_cut = on_outer[mesh.vertices] & on_outer[mesh.heads]
        closing = inner[filled[mesh.cell_of[inner]] & ~short_cut[inner]]
        closing = closing[np.argsort(-mesh.lengths(closing), kind="stable")]
        closing = closing[np.unique(mesh.cell_of[closing], return_index=True)[1]]
        short_cut[closing] = short_cut[mesh.twin[closing]] = True
        sides = np.concatenate([outer, inner[~short_cut[inner]]])
        member[mesh.vertices[sides]] = member[mesh.heads[sides]] = False
        if member.any() and len(sides):
            self.warn(
                f'{member.sum()} nodes of "{name}", such as {place(mesh.points[member][0])}, are '
                "on none of its edges and are left out. For a support at a point, use a [[column]]."
            )
        return sides

    def _named_cells(self, name: str) -> Ints:
        mesh, group = self.mesh, self._group(name)
        cells = mesh.cell_groups.get(group or "", np.zeros(0, int))
        if not len(cells) and group in mesh.point_groups:
            member = np.isin(mesh.vertices, mesh.point_groups[group])
            cells = np.flatnonzero(np.bincount(mesh.cell_of, member) == mesh.sizes)
        if not len(cells):
            groups = (
                f", or one of {', '.join(list(mesh.cell_groups)[:40])}" if mesh.cell_groups else ""
            )
            raise InputError(f'"{name}" picks no cells. Give an area: a box, a polygon{groups}.')
        return cells

    def _edges_along(self, selector: Line) -> Ints:
        mesh, line = self.mesh, np.array(selector.line)
        shape = shapely.LineString(line)
        cells = self.locator.near(line.min(axis=0), line.max(axis=0), _OFF_LINE)
        sides = mesh.sides_of(cells)
        for weights in ([1, 0], [0, 1], [0.5, 0.5]):
            distance = shapely.distance(shape, shapely.points(weights @ mesh.segments(sides)))
            sides = sides[distance <= _OFF_LINE * mesh.lengths(sides)]
        # Each stretch of the line that is on the plate must be covered by those edges.
        pieces = clip_line(self.locator, line)
        slack = 2 * _OFF_LINE * self.locator.size[pieces.cell]
        covered = shapely.multilinestrings(shapely.linestrings(mesh.segments(sides)))
        middles = pieces.corners.mean(axis=1)
        missed = ~(shapely.distance(covered, shapely.points(middles)) <= slack)
        if missed.any():
            middle = middles[missed][0]
            nearest = mesh.points[np.argmin(((mesh.points - middle) ** 2).sum(axis=1))]
            raise InputError(
                f"{selector} leaves the mesh's edges, or ends in one, near {place(middle)}; the "
                f"nearest vertex is {place(nearest)}. Lead it from vertex to vertex, or give the "
                "plate as an outline, whose mesh follows every support."
            )
        return sides

    def _boundary_in(self, area: Area) -> Ints:
        mesh = self.mesh
        lengths = mesh.lengths(mesh.boundary)
        shape = shapely.Polygon(area.corners).buffer(self.tolerance / 2, join_style="mitre")
        edges = shapely.linestrings(mesh.segments(mesh.boundary))
        inside = shapely.length(shapely.intersection(edges, shape))
        picked = inside >= np.maximum(lengths * (1 - _OFF_LINE) - self.tolerance, lengths * 0.9)
        # A box drawn loosely round a side also takes a little of the sides round its corners.
        tangents = np.diff(mesh.segments(mesh.boundary), axis=1)[:, 0] / lengths[:, None]
        ends = np.stack([mesh.vertices[mesh.boundary], mesh.heads[mesh.boundary]])
        heading = np.zeros_like(mesh.points)
        heading[ends[:, picked]] = tangents[picked]
        runs_on = ((heading[ends] * tangents).sum(axis=2) > 0.9).any(axis=0)
        partly = ~picked & (inside > np.where(runs_on, _OFF_LINE, 0.1) * lengths + self.tolerance)
        if partly.any() and picked.any():
            where = place(mesh.segments(mesh.boundary[partly])[0].mean(axis=0))
            self.warn(
                f"{partly.sum()} edges, as at {where}, are only partly in {area}, and are left out."
            )
        return mesh.boundary[picked]


def _shown(selector: Selector) -> str:
    return f'"{selector}"' if isinstance(selector, str) else str(selector)
