"""Cases for the tests of plans, and what rank 0 makes of them."""

from dataclasses import dataclass

import numpy as np

from parhdg.mesh.polygons import Mesh
from parhdg.mesh.select import Picker
from parhdg.messages import Messages
from parhdg.model.case import Case
from parhdg.problem.bind import bind
from parhdg.problem.part import Problem
from parhdg.problem.prepare import prepare

CONCRETE = {"thickness": 0.2, "youngs_modulus": 30e9, "poisson_ratio": 0.2}
ROOM = [[0, 0], [8, 0], [8, 6], [0, 6]]  # its snap is 0.008
GRID = {"rectangle": [8, 6], "divisions": [8, 6]}  # the same room, with no need of Gmsh


def wall(*line, kind="simple", name=None):
    return {"kind": kind, "name": name, "on": {"line": line}}


def held(on="boundary", kind="simple", name="rim"):
    return {"kind": kind, "name": name, "on": on}


def floor(mesh=None, **tables):
    """A room, unless `mesh` gives another plate."""
    mesh = mesh or {}
    if not {"file", "rectangle", "disk", "points"} & set(mesh):
        mesh = {"outline": ROOM, "size": 2, **mesh}
    given = {"plate": CONCRETE, "support": [held()], "load": [{"pressure": 1e4}]}
    return Case(mesh=mesh, **given | tables)


@dataclass
class Bound:
    case: Case
    mesh: Mesh
    problem: Problem
    notes: list[str]
    warnings: list[str]

    def length(self, entry):
        """That of the edges which an entry picks."""
        sides = Picker(self.mesh, print).edges(entry.on)
        return self.mesh.network(sides).segments.lengths.sum()

    def measure(self, load):
        return self.problem.loads[load].measures(self.mesh).sum()

    def said(self, *words):
        return [text for text in self.warnings if all(word in text for word in words)]

    @property
    def doubts(self):
        """The warnings that are not about singular points."""
        return [text for text in self.warnings if "no limit" not in text]

    @property
    def singular(self):
        return {tuple(point) for point in np.round(self.problem.singular.points, 6).tolist()}


def bound(mesh=None, **tables):
    messages = Messages()
    case, made = prepare(floor(mesh, **tables), messages)
    return Bound(case, made, bind(case, made, messages)[0], messages.notes, messages.warnings)
