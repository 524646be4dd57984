"""What the selectors of `on` pick in a mesh: edges, lines or areas."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Floats, Ints, place
from ..errors import InputError
from ..model.selectors import Area, Line, Selector
from ..model.shapes import Shape
from ..plan import picking
from ..plan.network import Network
from ..plan.segments import Segments
from ..plan.trace import on_chords
from ..text import folded
from .clip import along_sides, clip_area, clip_line
from .groups import Groups
from .locate import Locator
from .pieces import Pieces
from .polygons import Mesh

OFF_LINE = 0.01  # of an edge's length: a mesh file's coordinates may have few digits


class Picker:
    """Edges come from the mesh's `picks`. Only a selector that is not there needs the snap."""

    def __init__(self, mesh: Mesh, warn: Callable[[str], None], snap: float = 0) -> None:
        self.mesh, self.warn, self.groups = mesh, warn, Groups(mesh, warn)
        self.reach = max(snap, 1e-6 * mesh.extent)

    @cached_property
    def locator(self) -> Locator:
        return Locator(self.mesh)

    @cached_property
    def rim(self) -> Network:
        return self.mesh.network(self.mesh.boundary)

    def edges(self, on: Sequence[Selector]) -> Ints:
        """One side of each edge that is picked."""
        picked = []
        for selector in on:
            picked.append(self.sides(selector))
            if not len(picked[-1]):
                what = "boundary edge" if isinstance(selector, Area) else "edge"
                shown = f'"{selector}"' if isinstance(selector, str) else selector
                raise InputError(f"{shown} picks no {what}. {self.whereabouts()}")
        return self._once(np.concatenate(picked))

    def sides(self, selector: Selector) -> Ints:
        """One side of each edge that one selector picks, which may be none."""
        mesh = self.mesh
        if selector in mesh.picks:
            return self._once(mesh.sides_between(mesh.picks[selector])[0])
        if isinstance(selector, Line):
            return self._along(selector)
        if isinstance(selector, Area):
            return mesh.boundary[picking.within(self.rim, selector, self.reach)]
        if group := self.groups.find(str(selector)):
            return self._once(self.groups.sides(group))
        return mesh.boundary[picking.named(self.rim, folded(str(selector)), self.reach)]

    def lines(self, on: Sequence[Selector]) -> Pieces:
        """Segments, through cells too. Edges that several names pick count once."""
        others = [selector for selector in on if not isinstance(selector, Line)]
        parts = [along_sides(self.mesh, self.edges(others))] if others else []
        for selector in on:
            if isinstance(selector, Line):
                line = self.traced(selector)
                parts.append(clip_line(self.locator, line))
                length = np.linalg.norm(np.diff(line, axis=0), axis=1).sum()
                share = parts[-1].measures(self.mesh).sum() / length
                if share == 0:
                    raise InputError(f"{selector} is outside the plate. {self.whereabouts()}")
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
        groups = [self.groups.cells(selector) for selector in on if isinstance(selector, str)]
        whole = np.unique(np.concatenate([np.zeros(0, int), *groups]))
        areas = [selector for selector in on if isinstance(selector, Area)]
        shapes = [shapely.make_valid(shapely.Polygon(self.traced(area))) for area in areas]
        for area, shape in zip(areas, shapes, strict=True):
            pieces = clip_area(self.locator, shape, np.zeros(0, int))
            whole_area = min(shape.area, self.mesh.areas.sum())
            if pieces.measures(self.mesh).sum() <= 1e-6 * whole_area:  # it touches, at most
                raise InputError(f"{area} is outside the plate. {self.whereabouts()}")
            if len(on) == 1:
                return pieces
        return (
            clip_area(self.locator, shapely.union_all(shapes), whole) if shapes else Pieces(whole)
        )

    def traced(self, shape: Shape) -> Floats:
        """(points, 2) a shape's fine polygon, on the mesh's chords where it has the same arc."""
        if not shape.turns or self.mesh.curvature is None:
            return shape.points()
        return on_chords(shape, self._chords, 1e-6 * self.mesh.extent).points()

    def whereabouts(self) -> str:
        bounds = self.mesh.bounds
        return f"The plate lies between {place(bounds[:2])} and {place(bounds[2:])}."

    @cached_property
    def _chords(self) -> Segments:
        assert self.mesh.curvature is not None
        return self.mesh.network(self._once(np.flatnonzero(self.mesh.curvature))).segments

    def _once(self, sides: Ints) -> Ints:
        twin = self.mesh.twin[sides]
        return np.unique(np.where(twin < 0, sides, np.minimum(sides, twin)))

    def _along(self, line: Line) -> Ints:
        mesh, points = self.mesh, line.points()
        low, high = points.min(axis=0) - self.reach, points.max(axis=0) + self.reach
        sides = self._once(mesh.sides_of(self.locator.near(low, high, 0.1)))
        reach = np.maximum(self.reach, OFF_LINE * mesh.lengths(sides))
        tails = shapely.points(mesh.points[mesh.vertices[sides]])
        spare = 1e-3 * np.ptp(points, axis=0).max() * bool(line.turns)
        near = shapely.dwithin(shapely.LineString(points), tails, reach + spare)
        network = mesh.network(sides[near])
        round_off = 1e-9 * mesh.extent + self.locator.round_off
        return sides[near][picking.along(network, line, reach[near], round_off)]
