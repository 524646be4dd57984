"""Rigid motions: those of a plate that its supports must stop, and those of the rotation alone."""

import numpy as np

from ..arrays import Floats, Ints, cross, place
from ..errors import InputError
from ..mesh.polygons import Mesh
from .conditions import Conditions
from .kinds import Kind, Supports

_SMALLEST_LEVER = 1e-5  # of a plate's size: supports this close to one line count as on it


class _Motions:
    """Linear conditions on the three parameters of each plate's motion."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, count = mesh, mesh.plates.max() + 1
        plate = mesh.plates[mesh.cell_of[mesh.boundary]]
        points = mesh.points[mesh.vertices[mesh.boundary]]
        low, high = np.full((count, 2), np.inf), np.full((count, 2), -np.inf)
        np.minimum.at(low, plate, points)
        np.maximum.at(high, plate, points)
        self.centre, self.size = (low + high) / 2, (high - low).max(axis=1)
        self.gram = np.zeros((count, 3, 3))

    def scaled(self, cells: Ints, points: Floats) -> Floats:
        plate = self.mesh.plates[cells]
        return (points - self.centre[plate]) / self.size[plate, None]

    def require(self, cells: Ints, vectors: Floats, third: Floats | float) -> None:
        rows = np.column_stack([vectors, np.broadcast_to(third, len(cells))])
        np.add.at(self.gram, self.mesh.plates[cells], rows[:, :, None] * rows[:, None])

    def free(self) -> tuple[Ints, Floats]:
        """How many motions are left to each plate, and (plates, 3) the least restrained one."""
        values, vectors = np.linalg.eigh(self.gram)
        return (values <= _SMALLEST_LEVER**2 * values[:, -1:]).sum(axis=1), vectors[:, :, 0]


def _frames(mesh: Mesh, sides: Ints) -> tuple[Ints, Floats, Floats, Floats]:
    """The cells, ends, tangents and normals of these sides."""
    ends = mesh.segments(sides)
    along = ends[:, 1] - ends[:, 0]
    tangent = along / np.linalg.norm(along, axis=1, keepdims=True)
    return mesh.cell_of[sides], ends, tangent, tangent[:, ::-1] * [1, -1]


def refuse_mechanisms(
    mesh: Mesh, supports: Supports, bedded: Ints, columns: tuple[Ints, Floats]
) -> None:
    """Raise unless the supports stop w = a x + b y + c on every plate.

    `bedded` are cells on soil; `columns` are a cell of each footprint, and its centroid.
    """
    motions = _Motions(mesh)
    cells, ends, _, _ = _frames(mesh, np.flatnonzero(supports.held))
    for end in (0, 1):
        motions.require(cells, motions.scaled(cells, ends[:, end]), 1)
    no_slope = np.isin(supports.kind, (Kind.CLAMPED, Kind.SYMMETRY))
    cells, _, _, normal = _frames(mesh, np.flatnonzero(no_slope))
    motions.require(cells, normal, 0)
    motions.require(columns[0], motions.scaled(*columns), 1)
    motions.gram[mesh.plates[bedded]] = np.eye(3)

    count, motion = motions.free()
    if not count.any():
        return
    plate = int(np.argmax(count > 0))
    which = "The plate"
    if len(count) > 1:
        corner = mesh.points[mesh.vertices[mesh.offsets[np.argmax(mesh.plates == plate)]]]
        which = f"Of the mesh's {len(count)} separate plates, the one at {place(corner)}"
    if motions.gram[plate, 2, 2] == 0:
        raise InputError(
            f"{which} has no support that holds its deflection, so it can move as a rigid body. "
            "Add a clamped or simple [[support]], a [[column]] or [[soil]]."
        )
    slope, height = motion[plate, :2], motion[plate, 2]
    through = motions.centre[plate] - motions.size[plate] * height * slope / (slope @ slope)
    direction = np.array([-slope[1], slope[0]]) / np.hypot(*slope)
    direction *= np.sign(direction[np.argmax(abs(direction))])
    digits = 6 - int(np.log10(motions.size[plate]))
    raise InputError(
        f"{which} can tilt as a rigid body about the line through {place(through.round(digits))} "
        f"along {place(direction.round(6))}. Add a support or a column off that line"
        + (
            ", or clamp an edge."
            if count[plate] == 1
            else "; one column alone does not stop tilting."
        )
    )


def rotation_is_held(mesh: Mesh, conditions: Conditions) -> bool:
    """Whether the held components of θ̂ stop θ = (a − c y, b + c x) on every plate."""
    motions = _Motions(mesh)
    clamped = conditions.kind == Kind.CLAMPED
    for chosen, component in (
        (clamped | (conditions.hard & ~conditions.tied), 2),
        (clamped | (conditions.kind == Kind.SYMMETRY), 3),
    ):
        frames = _frames(mesh, np.flatnonzero(chosen))
        cells, ends, direction = frames[0], frames[1], frames[component]
        for end in (0, 1):
            motions.require(cells, direction, cross(motions.scaled(cells, ends[:, end]), direction))
    return not motions.free()[0].any()
