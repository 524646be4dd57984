"""Rank 0's side of the refinement: from each cell's needs to the next mesh and degree."""

from dataclasses import replace

import numpy as np

from ...arrays import Flags, Floats, Ints, place
from ...errors import InputError
from ...limits import MAX_DEGREE
from ...mesh.locate import Locator
from ...mesh.refine import cuts
from ...mesh.refine.arcs import inverted
from ...mesh.refine.skeleton import Skeleton
from ...messages import Messages
from ...model.case import Case
from ...plan.singular import Singular
from ...problem.bind import bind
from ...problem.outlines import Outlines
from ...problem.part import Problem
from .chords import Chords, with_fixed_chords
from .needs import Needs
from .step import exponents, smallest_cell
from .strips import Strips, cut_strips

_CHORDS = 0.4  # of the accuracy: what the chords of arcs may take
_MOST_CHORDS = 14_000
ENDLESS = "further points, which the refinement found"
_PRECISION = "double precision allows no smaller cells"
_KINKS = f"the moments and shears beside an arc would need more than {_MOST_CHORDS // 2:,} chords"
_FAR_LONGER = 16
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
        self._follow_arcs()
        self.problem = self._bound()

    def refine(self, needs: Needs, degree: int) -> tuple[int, bool]:
        """The next degree, and whether `problem` is new. `needs` are in the order of its cells."""
        skeleton, singular, mesh = self._skeleton, self._first.singular, self.problem.mesh
        before, locator = len(skeleton.points) + skeleton.cells.cell_count, Locator(mesh)
        point, cell = locator.find(singular.points, 1e-3)
        frozen = locator.size < 2 * self._tiny
        lasting = 1.0 * frozen
        lasting[cell] = (self._tiny / locator.size[cell]).clip(max=1) ** (
            2 * exponents(singular)[point]
        )
        sent = _sent(needs, frozen, lasting)
        layers = (needs.layer > 1) | (sent > 1) & (needs.layer_sent > needs.sent)
        excess = np.maximum(np.maximum(needs.own, needs.layer), sent)
        weight = np.maximum(excess, needs.sent) * frozen
        if weight.max() > 1 or weight.sum() > 0.1 * needs.sent.sum():
            self.stuck = (locator.low + locator.high)[weight.argmax()] / 2
            self.limit = _PRECISION
        marked = (excess > 1) & ~frozen

        marked &= ~self._mend_kinks(needs, marked)

        strips, width = self._strips.wanted(
            self._refined.origin[layers[mesh.cell_of]], needs.clamped
        )
        cells = mesh.cell_of[np.isin(self._refined.origin, strips)]
        wide = mesh.areas[cells] > 2 * width.max(initial=0) * locator.size[cells]
        marked[cells[wide]] = False  # the strips may be all that they need

        size, worst = np.zeros(len(singular)), needs.points.copy()
        np.maximum.at(size, point, locator.size[cell])
        np.maximum.at(worst, point, (excess * marked)[cell])
        if (worst * (size < 2 * self._tiny)).any():
            self.stuck = singular.points[(worst * (size < 2 * self._tiny)).argmax()]
            self.limit, worst = _PRECISION, worst * (size >= 2 * self._tiny)
        shrink = ((2 * worst) ** (0.5 / exponents(singular).clip(0.1))).clip(2, 4096)
        marked[cell] = False

        small, large = _overshadowed(locator, marked & (needs.own > 1))
        np.maximum.at(excess, large, excess[small])
        marked[small[needs.slow[small]]], marked[large], needs.change[large] = (
            False,
            True,
            np.eye(2),
        )

        cusps, sizes = self._cusps(locator, marked & needs.slow & (needs.own > 1))

        if degree < MAX_DEGREE and marked.sum() > _WIDESPREAD * len(marked):
            degree, excess = degree + 1, excess / 5
            marked &= excess > 4
        parents = cuts.split(skeleton, np.flatnonzero(marked), needs.change[marked])
        again = marked & (excess > 2**degree) & (locator.size > 8 * self._tiny)
        again &= excess >= np.sort(excess * again)[-1 - len(again) // 20]
        cuts.split(skeleton, np.flatnonzero(again[parents]), needs.change[parents[again[parents]]])
        cuts.narrow(
            skeleton, singular.points[worst > 0], (size / shrink)[worst > 0].clip(self._tiny), 0.25
        )
        cuts.narrow(skeleton, cusps, sizes / 16)
        cut_strips(skeleton, strips, width, self.accuracy)
        self._span = min(self._span, needs.span)
        self._follow_arcs()
        changed = len(skeleton.points) + skeleton.cells.cell_count > before
        changed |= len(self._first.singular) > len(singular)
        if changed:
            self.problem = self._bound()
        return degree, changed

    def _cusps(self, locator: Locator, stubborn: Flags) -> tuple[Floats, Floats]:
        """The first mesh's vertices at which small cells still fail, and those cells' sizes.

        Where they fail at a hundredth of the thickness, the vertex becomes a singular point.
        """
        mesh, first, thickness = self.problem.mesh, self._first, self.problem.material.thickness
        cell = mesh.cell_of
        sides = stubborn[cell] & (mesh.vertices < len(first.mesh.points))
        sides = np.flatnonzero(sides & (locator.size < thickness)[cell])
        points, size = mesh.points[mesh.vertices[sides]], locator.size[cell[sides]]
        endless = size < thickness[cell[sides]] / 100
        if endless.any():
            found = Singular.alike(np.unique(points[endless], axis=0), 0.9, 0.9, ENDLESS)
            self._first = replace(first, singular=Singular.merged([first.singular, found]))
        return points[~endless], size[~endless].clip(16 * self._tiny)

    def _mend_kinks(self, needs: Needs, marked: Flags) -> Flags:
        """Halve the chords at marked cells. Give the cells whose error comes from their kinks.

        That error goes like the square of the chords' length over the cell's size.
        """
        mesh, bone = self.problem.mesh, self._refined.bone
        sides = np.flatnonzero(Chords.of_arcs(mesh).curvature)
        on_arc = np.isin(mesh.vertices, np.r_[mesh.vertices[sides], mesh.heads[sides]])
        kinked = marked & needs.slow & (needs.own > 1) & (np.bincount(mesh.cell_of, on_arc) > 0)
        need = np.zeros(len(mesh.points))
        np.maximum.at(need, mesh.vertices, (needs.own * kinked)[mesh.cell_of])
        need = np.maximum(need[mesh.vertices[sides]], need[mesh.heads[sides]])
        few = marked[mesh.cell_of[sides]] & (self._skeleton.passed()[bone[sides]] < 7)
        if np.sqrt(need / 2).clip(1).sum() > _MOST_CHORDS / 2:
            self.stuck, self.limit = mesh.points[mesh.vertices[sides[need.argmax()]]], _KINKS
            need[:] = 0
        self._skeleton.halve_chords(
            np.unique(bone[sides[(need > 0) | few & (len(sides) < _MOST_CHORDS / 2)]])
        )
        return kinked

    def _follow_arcs(self) -> None:
        while True:
            cuts.balance(self._skeleton)
            self._refined = self._skeleton.refined()
            chords = Chords.of_arcs(self._refined.mesh)
            coarse = chords.errors(self._span) > _CHORDS * self.accuracy
            if not coarse.any() or np.count_nonzero(chords.gap) + coarse.sum() > _MOST_CHORDS:
                return
            self._skeleton.halve_chords(np.unique(self._refined.bone[coarse]))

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


def _overshadowed(locator: Locator, marked: Flags) -> tuple[Ints, Ints]:
    """Pairs of a marked cell and a far longer one beside it, as where strips meet.

    The small cell's error is then the other's, which splitting it would only bring out.
    """
    cells = np.flatnonzero(marked)
    point, near = locator.find((locator.low + locator.high)[cells] / 2, 0.5 / _FAR_LONGER)
    longer = locator.size[near] > _FAR_LONGER * locator.size[cells[point]]
    return cells[point[longer]], near[longer]


def _sent(needs: Needs, frozen: Flags, lasting: Floats) -> Floats:
    """(cells,) over 1 for the fewest cells without which the sums would be small enough.

    They need not be much smaller than what is `lasting` of each share in any case.
    """
    shares = needs.sent + needs.layer_sent
    if needs.largest_sum <= 1:
        return np.zeros(len(shares))
    target = max(shares.sum() / needs.largest_sum, 0.3 * shares @ lasting)
    ordered = np.sort(shares[~frozen])
    stay = np.searchsorted(np.cumsum(ordered), max(0.7 * target, 0.02 * ordered.sum()))
    if ordered.sum() <= target or stay == len(ordered):
        return np.zeros(len(shares))
    excess = np.maximum(shares * (len(ordered) - stay) / target / 4, 1.01)
    return np.where(shares >= ordered[stay], excess, 0)
