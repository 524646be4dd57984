"""A plate with everything tied to its mesh, and each rank's part of it."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Flags, Floats
from ..hdg.batches import Batch, Batches, Index
from ..hdg.cells import Cells
from ..hdg.forms import Sides
from ..hdg.material import Material
from ..mesh.partition import partition
from ..mesh.pieces import Pieces
from ..mesh.polygons import Mesh
from ..parallel import Comm, receive, send, together
from ..plan.singular import Singular
from .conditions import KEYS, Conditions, conditions
from .kinds import Supports
from .mechanisms import Unheld, rotation_is_held
from .members.member import Member


@dataclass
class Problem:
    """The whole plate. Only rank 0 has one."""

    mesh: Mesh
    material: Material
    supports: Supports
    loads: list[Pieces]  # where each load acts
    members: list[Member] = field(default_factory=list)
    reactions: list[str] = field(default_factory=lambda: ["boundary"])
    motions: int = 0  # how many rigid motions are left to it
    singular: Singular = field(default_factory=Singular.none)
    unheld: Unheld | None = None  # where soil that cannot pull holds some of them


@dataclass(frozen=True)
class Whole:
    """What every rank knows of the whole plate."""

    cells: int
    sides: int
    area: float
    holes: int
    thinnest: float
    bounds: Floats
    bending: float  # typical D and S
    shear: float
    p_constants: int
    r_constants: int
    coupled: bool  # the three stages alone would be wrong
    single: bool  # no two cells are joined but through a wall
    rotation_held: bool  # B11 is regular
    motions: int
    singular: Singular
    reactions: list[str]

    @property
    def extent(self) -> float:
        return float((self.bounds[2:] - self.bounds[:2]).max())


@dataclass
class Part:
    """One rank's cells. Its mesh gives each cell its own copies of its corners."""

    whole: Whole
    first_side: int  # sides are numbered through all ranks
    mesh: Mesh
    material: Material
    conditions: Conditions
    loads: list[Pieces]
    members: list[Member]
    unheld: Unheld | None

    @property
    def forward(self) -> Flags:
        """(sides,) whether each side runs along its edge."""
        return self.conditions.edge == self.first_side + np.arange(len(self.mesh.vertices))

    def batches(self, degree: int, trace_degree: int) -> Batches:
        """The cells that members touch stand in batches of their own."""
        touched = np.zeros(self.mesh.cell_count, bool)
        for pieces in (pieces for member in self.members for pieces in member.places):
            touched[pieces.cells] = True
        batches = Batches(Index(self.mesh, degree, touched), degree, trace_degree)
        direction, at = np.where(self.forward, 1.0, -1.0), self.conditions
        flags = at.loose, at.curved, at.curved & at.hard
        for numbers, sides in zip(batches.layout.cells, batches.layout.sides, strict=True):
            cells = Cells(self.mesh.points[sides], direction[sides], degree, trace_degree)
            special = Sides(*(flag[sides] for flag in flags))
            batches.append(Batch(sides, cells, self.material[numbers], special, at.reach[sides]))
        return batches


def distribute(comm: Comm, problem: Problem | None, splits: int = 0) -> Part:
    """Partition rank 0's problem, and hand each rank its part, to be `refined` `splits` times."""
    with together(comm):
        splitter = Splitter(problem, comm.size, splits) if problem else None
    if splitter is None:
        return receive(comm, 0)
    for rank in range(1, comm.size):
        send(comm, splitter.part(rank), rank)
    return splitter.part(0)


class Splitter:
    """Cuts a problem into the parts of so many ranks."""

    def __init__(self, problem: Problem, ranks: int, splits: int = 0) -> None:
        self.problem, mesh = problem, problem.mesh
        self.cells = partition(mesh, ranks)
        self.conditions = conditions(mesh, problem.supports, problem.material, splits)
        self.whole = _whole(problem, self.conditions)
        self.first_sides = np.cumsum([0, *(mesh.sizes[cells].sum() for cells in self.cells)])
        order = np.concatenate(self.cells)
        number = np.empty(len(mesh.vertices), self.conditions.edge.dtype)
        number[mesh.sides_of(order)] = np.arange(len(number))
        for key in KEYS:
            setattr(self.conditions, key, number[getattr(self.conditions, key)])
        self.local = np.full(mesh.cell_count, -1)

    def part(self, rank: int) -> Part:
        problem, mesh, cells = self.problem, self.problem.mesh, self.cells[rank]
        sides = mesh.sides_of(cells)
        offsets = np.concatenate([[0], np.cumsum(mesh.sizes[cells])])
        corners = mesh.points[mesh.vertices[sides]]
        curvature = None if mesh.curvature is None else mesh.curvature[sides]
        self.local[cells] = np.arange(len(cells))

        def own(pieces: Pieces) -> Pieces:
            return pieces.renumbered(self.local)

        part = Part(
            self.whole,
            self.first_sides[rank],
            Mesh(corners, offsets, np.arange(len(sides)), curvature=curvature),
            problem.material[cells],
            self.conditions[sides],
            [own(pieces) for pieces in problem.loads],
            [member.moved(own) for member in problem.members],
            problem.unheld[cells] if problem.unheld else None,
        )
        self.local[cells] = -1
        return part


def _whole(problem: Problem, conditions: Conditions) -> Whole:
    mesh, material = problem.mesh, problem.material

    def typical(values: Floats) -> float:
        return float(np.exp(np.average(np.log(values), weights=mesh.areas)))

    r_constants = int(conditions.r_constant.max()) + 1
    return Whole(
        cells=mesh.cell_count,
        sides=len(mesh.vertices),
        area=float(mesh.areas.sum()),
        holes=mesh.hole_count,
        thinnest=float(material.thickness.min()),
        bounds=mesh.bounds,
        bending=typical(material.D),
        shear=typical(material.S),
        p_constants=int(conditions.p_constant.max()) + 1,
        r_constants=r_constants,
        coupled=bool(r_constants or any(member.stiffens for member in problem.members)),
        single=bool(conditions.kind.all()),
        rotation_held=rotation_is_held(mesh, conditions),
        motions=problem.motions,
        singular=problem.singular,
        reactions=problem.reactions,
    )
