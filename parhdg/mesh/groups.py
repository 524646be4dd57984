"""The named groups of a mesh file, as edges, cells or points."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Ints, place
from ..errors import InputError
from ..plan.picking import BUILT_IN
from ..text import folded, suggestion
from .polygons import Mesh


class Groups:
    def __init__(self, mesh: Mesh, warn: Callable[[str], None]) -> None:
        self.mesh, self.warn = mesh, warn

    def find(self, name: str) -> str | None:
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
        if alike or folded(name) in BUILT_IN:
            return alike[0] if alike else None
        listed = ", ".join(names[:40]) + (", ..." if len(names) > 40 else "")
        raise InputError(
            f'the mesh has no group "{name}".{suggestion(name, [*names, *BUILT_IN])} '
            + (f"Its groups are {listed}. " if names else "It has no groups of its own. ")
            + f"Every mesh has {', '.join(BUILT_IN)}."
        )

    def sides(self, group: str) -> Ints:
        """Those of a group that `find` has given."""
        mesh = self.mesh
        if group in mesh.edge_groups:
            return mesh.sides_between(mesh.edge_groups[group])[0]
        if group in mesh.point_groups:
            return self._edges_between(mesh.point_groups[group], group)
        if group in mesh.group_faults:  # its lines are lost, and cells have the same name
            raise InputError(f'the group "{group}" has no edges: {mesh.group_faults[group]}')
        return mesh.boundary[np.isin(mesh.cell_of[mesh.boundary], mesh.cell_groups[group])]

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

    def cells(self, name: str) -> Ints:
        mesh, group = self.mesh, self.find(name)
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

    def points(self, name: str) -> Floats:
        """(points, 2)"""
        groups = self.mesh.point_groups
        numbers = groups.get(self.find(name) or "", ())
        if not len(numbers):
            others = f"Its groups of points are {', '.join(list(groups)[:40])}."
            raise InputError(
                f'"{name}" is no group of points of the mesh. '
                + (others if groups else "Give at = [x, y].")
            )
        return self.mesh.points[np.unique(numbers)]
