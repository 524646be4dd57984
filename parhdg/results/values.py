"""The results at points that a user gives."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, place
from ..errors import InputError
from .fields import QUANTITIES, Fields


class Values(NamedTuple):
    """Results at points: each is an array with an entry for each point."""

    deflection: Floats
    rx: Floats
    ry: Floats
    mxx: Floats
    myy: Floats
    mxy: Floats
    qx: Floats
    qy: Floats
    m1: Floats  # principal moments, m1 >= m2
    m2: Floats
    shear: Floats  # |Q|
    von_mises: Floats  # at the surfaces; NaN where the plate is anisotropic


def values_at(fields: Fields, factors: Floats, points: ArrayLike) -> Values:
    """Collective. At points (..., 2); on an edge or a vertex, the mean of the cells there."""
    try:
        given = np.asarray(points, float)
    except (TypeError, ValueError):
        given = np.array(np.nan)
    if given.size == 0:
        given = np.zeros((0, 2))
    if given.shape[-1:] != (2,) or not np.isfinite(given).all():
        raise InputError("Points must be pairs of finite numbers, as in [(x, y), ...].")
    flat = np.ascontiguousarray(given.reshape(-1, 2))
    comm, digest = fields.comm, (len(flat), hash(tuple(flat.sum(axis=0))))
    if comm.allreduce(digest != comm.bcast(digest)):
        raise InputError("at() is collective: every rank must ask for the same points.")
    located = fields.locate(flat)
    if not located.sharing.all():
        raise InputError(f"{place(flat[np.argmin(located.sharing)])} is outside the plate.")
    values = fields.at(located, factors)
    return Values(*values.T.reshape(len(QUANTITIES), *given.shape[:-1]))
