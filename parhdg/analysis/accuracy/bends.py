"""How many chords each arc gets.

Their kinks put an error into the cells beside them, which goes like the square of a chord's length
over the cell's size. So such a cell has many chords, and splitting it alone would do harm.
"""

import numpy as np

from ...arrays import Floats
from ...mesh.locate import Locator
from ...mesh.refine import cuts
from ...mesh.refine.skeleton import Refined, Skeleton
from .chords import Chords
from .marks import Marks

_SHARE = 0.4  # of the accuracy: what the area that they miss may take
_IN_A_CELL = 6  # at least, until their kinks are far below the accuracy
_FOR_AREA, FOR_KINKS = 14_000, 7_000  # the most in a plate


def follow_arcs(skeleton: Skeleton, accuracy: float, span: float) -> Refined:
    """Halve the chords until they are short enough, and give the mesh."""
    while True:
        cuts.balance(skeleton)
        refined = skeleton.refined()
        mesh, chords = refined.mesh, Chords.of_arcs(refined.mesh)
        count = np.count_nonzero(chords.curvature)
        if not count:
            return refined
        coarse = chords.errors(span) > _SHARE * accuracy
        if count < FOR_KINKS / 2:
            least = np.full(len(mesh.points), np.inf)
            np.minimum.at(least, mesh.vertices, Locator(mesh).size[mesh.cell_of])
            lengths = mesh.lengths(np.arange(len(coarse)))
            share = lengths / np.minimum(least[mesh.vertices], least[mesh.heads])
            coarse |= (share > 1 / _IN_A_CELL) & (
                chords.curvature * lengths * share > accuracy / 100
            )
        if not coarse.any() or count + coarse.sum() > _FOR_AREA:
            return refined
        skeleton.halve_chords(np.unique(refined.bone[coarse]))


def mend_kinks(skeleton: Skeleton, refined: Refined, marks: Marks) -> Floats | None:
    """Halve the chords at marked cells, and unmark those whose error comes from the kinks.

    If that would take too many chords, give the worst place.
    """
    mesh, own = refined.mesh, marks.needs.own
    sides = np.flatnonzero(Chords.of_arcs(mesh).curvature)
    on_arc = np.isin(mesh.vertices, np.r_[mesh.vertices[sides], mesh.heads[sides]])
    kinked = marks.stubborn & (np.bincount(mesh.cell_of, on_arc) > 0)

    def at_sides(values: Floats) -> Floats:
        found = np.zeros(len(mesh.points))
        np.maximum.at(found, mesh.vertices, values[mesh.cell_of])
        return np.maximum(found[mesh.vertices[sides]], found[mesh.heads[sides]])

    need, touched = at_sides(own * kinked), at_sides(own * marks.cells) > 1
    marks.cells &= ~kinked
    if need.any() and np.sqrt(need / 2).clip(1).sum() > FOR_KINKS:
        return mesh.points[mesh.vertices[sides[need.argmax()]]]
    bones = refined.bone[sides]
    touched &= (skeleton.passed()[bones] < 15) & (len(sides) < FOR_KINKS / 2)
    skeleton.halve_chords(np.unique(bones[(need > 0) | touched]))
    return None
