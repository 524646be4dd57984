"""The masses that stage 2's preconditioner adds to B22 and to B11."""

import numpy as np

from ..arrays import Floats
from .batches import Batch


def p_mass(batch: Batch, reach: Floats) -> Floats:
    """(cells, traces) a diagonal that stands for B21 B11⁻¹ B12."""
    cells, material = batch.cells, batch.material
    t = material.thickness[:, None]
    share = cells.area[:, None] * cells.length / cells.length.sum(axis=1, keepdims=True)
    first = np.arange(cells.k) == 0
    weight = np.where(first, 0.2, 0.1)
    mass = (share * ~batch.sides.loose)[..., None] * weight
    acts = first | ~batch.sides.curved[..., None]
    mass += (0.03 * (reach > 0) * cells.length * (reach + t))[..., None] * acts
    return mass.reshape(cells.count, -1) / material.twisting[:, None]


def rotation_penalty(batch: Batch, reach: Floats) -> Floats:
    """(cells, traces) a spring on θ̂·τ wherever p̂ is a multiplier for it."""
    cells, material = batch.cells, batch.material
    spring = (
        3
        * (reach > 0)
        * cells.length
        * material.twisting[:, None]
        / (reach + material.thickness[:, None])
    )
    acts = np.arange(cells.modes) < np.where(batch.sides.curved, 1, cells.k)[..., None]
    along = (spring[..., None] * acts).reshape(cells.count, -1)
    return np.concatenate([np.zeros_like(along), along], axis=1)
