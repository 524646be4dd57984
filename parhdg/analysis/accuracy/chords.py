"""The error of solving on chords where the plate has arcs."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...mesh.polygons import Mesh
from ...mesh.refine.arcs import cramped
from ...plan.curves import SMALL_TURN
from ...problem.part import Problem


@dataclass
class Chords:
    """A chord lies curvature × length² / 12 from its arc, in the mean. That is its gap."""

    gap: Floats
    curvature: Floats  # without sign

    @classmethod
    def of_arcs(cls, mesh: Mesh) -> "Chords":
        """One for each side."""
        sides = np.arange(len(mesh.vertices))
        curvature = np.zeros(len(sides)) if mesh.curvature is None else abs(mesh.curvature)
        return cls(curvature * mesh.lengths(sides) ** 2 / 12, curvature)

    @classmethod
    def of_polygons(cls, problem: Problem) -> tuple["Chords", Floats]:
        """Those of polygons that stand for curves, which nothing mends, and a point of each."""
        mesh, sides = problem.mesh, np.flatnonzero(problem.supports.chord >= 0)
        sides = sides[(mesh.twin[sides] < sides) & (cls.of_arcs(mesh).curvature[sides] == 0)]
        if not len(sides):
            return cls(np.zeros(0), np.zeros(0)), np.zeros((0, 2))
        network, turns = mesh.network(sides), np.zeros(len(sides))
        *edges, turn = network.joints
        np.maximum.at(
            turns, network.runs[np.concatenate(edges)], np.tile(turn * (turn <= SMALL_TURN), 2)
        )
        length, turn = (
            np.bincount(network.runs, mesh.lengths(sides))[network.runs],
            turns[network.runs],
        )
        return cls(turn * length / 12, turn / length), mesh.points[mesh.vertices[sides]]

    def errors(self, span: float) -> Floats:
        """The share by which each may put a value off, on a plate that bends over this length.

        A disk's deflection goes like the fourth power of its radius, and it bends over half of it.
        """
        return 3 * self.gap * np.maximum(2 * self.curvature, 1 / span)

    def error(self, spans: Floats) -> Floats:
        """The greatest, for each span."""
        return np.array([self.errors(span).max(initial=0) for span in spans])

    def worst(self, other: "Chords") -> "Chords":
        """The two, of these and those, that can be the worst."""
        gap, curvature = np.r_[0, self.gap, other.gap], np.r_[0, self.curvature, other.curvature]
        at = [gap.argmax(), (gap * curvature).argmax()]
        return Chords(gap[at], curvature[at])


def with_fixed_chords(problem: Problem) -> tuple[Problem, Chords, Floats]:
    """The problem less the arcs that cannot be followed; all chords that stay; their starts."""
    fixed, points = Chords.of_polygons(problem)
    mesh, sides = problem.mesh, np.flatnonzero(cramped(problem.mesh))
    if mesh.curvature is None or not len(sides):
        return problem, fixed, points
    arcs, curvature = Chords.of_arcs(mesh), mesh.curvature.copy()
    curvature[sides] = 0
    share = (mesh.lengths(sides).sum() * arcs.curvature[sides] / (2 * np.pi)).clip(max=1)
    return (
        replace(problem, mesh=replace(mesh, curvature=curvature)),
        Chords(
            np.r_[fixed.gap, share * arcs.gap[sides]], np.r_[fixed.curvature, arcs.curvature[sides]]
        ),
        np.vstack([points, mesh.points[mesh.vertices[sides]]]),
    )
