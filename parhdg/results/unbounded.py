"""Which extremes grow without limit as the mesh is refined."""

import numpy as np

from .. import parallel
from ..arrays import Flags
from ..plan.singular import Singular
from .fields import PEAKS, SHEARS, Fields
from .peaks import Found


def unbounded(extremes: Found, singular: Singular, fields: Fields) -> Flags:
    """Collective. (PEAKS, 2) those within a thickness of a point where that field is singular."""
    cell = extremes.cell.ravel()
    own, thickness = np.flatnonzero(cell >= 0), np.zeros(len(cell))
    for number, at, rows in fields.index.split(cell[own]):
        thickness[own[at]] = fields.patches[number].thickness[rows]
    thickness = parallel.total(fields.comm, thickness).reshape(-1, 2, 1)
    none = np.zeros(len(singular), bool)
    grows = {"deflection": singular.shear == 0, "rx": none, "ry": none}
    grows |= dict.fromkeys(SHEARS, singular.shear < 1)
    points = np.array([grows.get(name, singular.moment < 1) for name in PEAKS])
    near = np.linalg.norm(extremes.at[:, :, None] - singular.points, axis=3) < thickness
    return (near & points[:, None]).any(axis=2) & (extremes.value * [-1, 1] > 0)
