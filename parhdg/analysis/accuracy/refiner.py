"""Rank 0's side of the refinement: from each cell's needs to the next mesh and degree."""

from dataclasses import replace

import numpy as np

from ...arrays import Flags, Floats, Ints, place
from ...errors import InputError
from ...limits import MAX_DEGREE
from ...mesh.locate import Locator
from ...mesh.polygons import Mesh
from ...mesh.refine import cuts
from ...mesh.refine.arcs import inverted
from ...mesh.refine.skeleton import Skeleton
from ...messages import Messages
from ...model.case import Case
from ...plan.curves import SMALL_TURN
from ...plan.singular import Singular
from ...problem.bind import bind
from ...problem.outlines import Outlines
from ...problem.part import Problem
from .bends import FOR_KINKS, follow_arcs, mend_kinks
from .chords import Chords, with_fixed_chords
from .marks import Marks
from .needs import Needs
from .step import smallest_cell
from .strips import Strips, cut_strips

ENDLESS = "further points, which the refinement found"
POLYGON = "straight edges stand for a curve; draw it as an arc, or with more points"
_THIN = "a boundary layer is too thin for any cell, so values within it are missed"
_PRECISION = "double precision allows no smaller cells"
_KINKS = f"the moments and shears beside an arc would need more than {FOR_KINKS:,} chords"
_CROSSED = "a line load crosses cells, which cannot follow its jump; lay it along their edges"
_GROSS = 0.1  # a cell's need times the accuracy, at an error of a few per cent
_WIDESPREAD = 0.3  # of the cells: if as many are marked, a higher degree is cheaper


class Refiner:
    """It starts by grading the mesh until no peak can lie in a cell at a singular point."""

    def __init__(self, case: Case, first: Problem, outlines: Outlines, accuracy: float) -> None:
        first, self.polygon, self.polygon_points = with_fixed_chords(first)
        self._case, self._first, self.outlines = case, first, outlines
        self._skeleton, mesh = Skeleton(first.mesh), first.mesh
        self._tiny = smallest_cell(mesh.bounds)
        self._strips = Strips(first, self._tiny)
        self._span = np.sqrt(mesh.areas.sum()) / 3
        #: what can be reached, where a polygon stands for a curve
        self.accuracy = max(accuracy, 2 * self.polygon.errors(self._span).max(initial=0))
        self.stuck: Floats | None = None  # a place that cannot be refined as it needs
        self.limit = "no refinement would help"  # and why
        for _ in range(case.mesh.refine):
            cuts.split(self._skeleton, np.arange(self._skeleton.cells.cell_count))
        singular = first.singular
        point, cell = Locator(mesh).find(singular.points, 0.05)
        sizes = np.full(len(singular), np.inf)
        np.minimum.at(sizes, point, first.material.thickness[cell])
        cuts.narrow(self._skeleton, singular.points, sizes.clip(self._tiny, mesh.extent))
        self._refined = follow_arcs(self._skeleton, self.accuracy, self._span)
        self.problem = self._bound()

    def refine(self, needs: Needs, degree: int) -> tuple[int, bool]:
        """The next degree, and whether `problem` is new. `needs` are in the order of its cells."""
        skeleton, mesh, before = self._skeleton, self.problem.mesh, self._state()
        origin = self._refined.origin
        lost = self._strips.too_thin(origin) & (needs.layer > 1)[mesh.cell_of]
        if lost.any():
            self.stuck, self.limit = mesh.points[mesh.vertices[lost.argmax()]], _THIN
            needs.layer[mesh.cell_of[lost]] = 0
        marks = Marks(mesh, needs, self._first.singular, self._tiny)
        self._leave_the_hopeless(marks)
        strips, width = self._strips.wanted(origin[marks.layers[mesh.cell_of]], needs.clamped)
        cells = mesh.cell_of[np.isin(origin, strips)]
        wide = mesh.areas[cells] > 2 * width.max(initial=0) * marks.size[cells]
        marks.cells[cells[wide]] = False  # the strips may be all that they need

        gross = marks.cells & (needs.own * self.accuracy > _GROSS)
        stubborn = marks.stubborn | gross
        marks.pass_to_long_cells()
        cusps, sizes = self._cusps(marks, stubborn, gross)
        degree = self._split(marks, degree)
        cuts.narrow(skeleton, marks.points, marks.sizes, 0.25)
        cuts.narrow(skeleton, cusps, sizes)
        cut_strips(skeleton, strips, width, self.accuracy)
        self._span = min(self._span, needs.span)
        self._refined = follow_arcs(skeleton, self.accuracy, self._span)
        if changed := self._state() != before:
            self.problem = self._bound()
        return degree, changed

    def _leave_the_hopeless(self, marks: Marks) -> None:
        """Unmark the cells that splitting would not help, and note why."""
        mesh, chord = self.problem.mesh, self.problem.supports.chord
        if marks.needs.crossed is not None:
            self.stuck, self.limit = np.array(marks.needs.crossed), _CROSSED
        if marks.stuck is not None:
            self.stuck, self.limit = marks.stuck, _PRECISION
        if (stuck := mend_kinks(self._skeleton, self._refined, marks)) is not None:
            self.stuck, self.limit = stuck, _KINKS
        kinks = mesh.vertices[(chord >= 0) & (Chords.of_arcs(mesh).gap == 0)]
        kinked = marks.stubborn & (np.bincount(mesh.cell_of, np.isin(mesh.vertices, kinks)) > 0)
        if kinked.any() and self.polygon.gap.any():
            marks.cells &= ~kinked
            self.stuck, self.limit = self.polygon_points[self.polygon.gap.argmax()], POLYGON

    def _state(self) -> tuple[int, ...]:
        return (
            len(self._skeleton.points),
            self._skeleton.cells.cell_count,
            len(self._first.singular),
        )

    def _split(self, marks: Marks, degree: int) -> int:
        """Split the marked cells, the worst few twice. If they are many, raise the degree."""
        marked, excess, change = marks.cells, marks.excess, marks.needs.change
        if degree < MAX_DEGREE and marked.sum() > _WIDESPREAD * len(marked):
            degree, excess = degree + 1, excess / 5
            marked = marked & (excess > max(4, np.quantile(excess, 1 - _WIDESPREAD / 2)))
        parents = cuts.split(self._skeleton, np.flatnonzero(marked), change[marked])
        again = marked & (excess > 2**degree) & (marks.size > 8 * self._tiny)
        again &= excess >= np.sort(excess * again)[-1 - len(again) // 20]
        cells = np.flatnonzero(again[parents])
        cuts.split(self._skeleton, cells, change[parents[cells]])
        return degree

    def _cusps(self, marks: Marks, stubborn: Flags, gross: Flags) -> tuple[Floats, Floats]:
        """The first mesh's vertices at which small cells still fail, and the sizes to try next.

        Where they fail far below the thickness, the vertex becomes a singular point.
        """
        mesh, first, cell = self.problem.mesh, self._first, self.problem.mesh.cell_of
        size, thickness = marks.size[cell], self.problem.material.thickness[cell]
        fails = stubborn[cell] & (size < thickness) & (mesh.vertices < len(first.mesh.points))
        fails &= size < Locator(first.mesh).size[self._refined.root[cell]] / 12
        fails &= marks.cells[cell] | np.isin(mesh.vertices, _corners(first.mesh))
        points, endless = (
            mesh.points[mesh.vertices],
            fails & (size < thickness / np.where(gross[cell], 100, 1e4)),
        )
        if endless.any():
            found = Singular.alike(np.unique(points[endless], axis=0), 0.9, 0.9, ENDLESS)
            self._first = replace(first, singular=Singular.merged([first.singular, found]))
        return points[fails & ~endless], (size[fails & ~endless] / 16).clip(self._tiny)

    def _bound(self) -> Problem:
        """What the first mesh decided holds on: materials, curves and singular points."""
        first, refined = self._first, self._refined
        if len(refined.mesh.vertices) == len(first.mesh.vertices):
            return first
        if len(cells := inverted(refined.mesh)):
            corner = refined.mesh.points[refined.mesh.vertices[refined.mesh.offsets[cells[0]]]]
            raise InputError(
                f"The cells near {place(corner)} are too flat to follow their arc. Use a smaller "
                "size there."
            )
        problem, self.outlines = bind(self._case, refined.mesh, Messages(self._case.source))
        chord, arc = problem.supports.chord, Chords.of_arcs(refined.mesh).curvature > 0
        inherited = np.where(refined.origin < 0, -1, first.supports.chord[refined.origin])
        chord[:] = np.where(
            arc, np.where(chord < 0, -1, chord + len(first.mesh.twin) * 2), inherited
        )
        return replace(problem, material=first.material[refined.root], singular=first.singular)


def _corners(mesh: Mesh) -> Ints:
    """The points at which the boundary turns by more than a curve's chords do."""
    ends = np.concatenate([mesh.vertices[mesh.boundary], mesh.heads[mesh.boundary]])
    along = (
        np.diff(mesh.segments(mesh.boundary), axis=1)[:, 0] / mesh.lengths(mesh.boundary)[:, None]
    )
    pull = [np.bincount(ends, np.concatenate([axis, -axis])) for axis in along.T]
    return np.flatnonzero(np.hypot(*pull) > SMALL_TURN)
