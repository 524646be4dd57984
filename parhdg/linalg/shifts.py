"""What the preconditioners add to the condensed cell matrices. No result depends on it.

The weights come from measured iteration counts; docs/solvers.md explains the terms.
"""

import numpy as np

from ..arrays import Floats
from ..hdg import forms
from ..hdg.batches import Batch
from ..hdg.material import Material
from .system import Blocks

_CELL_MASS = 0.4
_TRACE_MASS = 0.05
_MULTIPLIER_MASS = 0.01
_SPRING = 10


def diagonal(values: Floats) -> Floats:
    """(cells, traces, traces) from (cells, ...) with as many entries a cell as traces."""
    values = values.reshape(len(values), -1)
    return values[:, :, None] * np.eye(values.shape[1])


def trace_areas(batch: Batch) -> Floats:
    """(cells, m, k) each side's share of its cell's area."""
    cells = batch.cells
    share = cells.area[:, None] * cells.length / cells.length.sum(axis=1, keepdims=True)
    return np.repeat(share[..., None], cells.k, axis=2)


def of_stage_2(batch: Batch, mean_of_p: Floats, rotation: int, p: int) -> Blocks:
    """`rotation` and `p` are the places of those fields in the system."""
    springs = {(rotation, rotation): _of_rotation(batch)} if batch.reach.any() else {}
    return {**springs, (p, p): _of_p(batch, mean_of_p)}


def _twisting(material: Material) -> Floats:
    """(cells,) an anisotropic plate answers p mostly by twisting in its softest direction."""
    if material.C is None:
        return material.twisting
    return np.sqrt(material.twisting * np.linalg.eigvalsh(material.C[:, 1:, 1:])[:, 0])


def _of_p(batch: Batch, mean: Floats) -> Floats:
    """Stands for −B21 B11⁻¹ B12. `mean` (cells, traces) gives the mean mode of p from p̂.

    Bending answers the cell's p like a mass, and p̂ feels that mass through the stabilisation.
    """
    cells, material = batch.cells, batch.material
    stabilisation = forms.p_penalty(cells, material, batch.sides).sum(axis=1) / cells.area
    in_series = 1 / (_twisting(material) / _CELL_MASS + 1 / stabilisation)
    step = batch.sides.loose & (batch.reach == 0)  # p̂ follows the cell across such a side
    mass = _TRACE_MASS * trace_areas(batch) * ~step[..., None]
    if batch.reach.any():
        width = (batch.reach > 0) * (batch.reach + material.thickness[:, None])
        mass += _MULTIPLIER_MASS * (cells.length * width)[..., None]
    lumped = diagonal(mass / _twisting(material)[:, None, None])
    return -lumped - (in_series[:, None] * mean)[:, :, None] * mean[:, None]


def _of_rotation(batch: Batch) -> Floats:
    """A spring on θ̂·τ wherever p̂ is a multiplier for it. It also stops B11's rigid modes."""
    cells, material = batch.cells, batch.material
    stiffness = _twisting(material)[:, None] / (batch.reach + material.thickness[:, None])
    acts = np.arange(cells.modes) < np.where(batch.sides.curved, 1, cells.k)[..., None]
    along = (_SPRING * (batch.reach > 0) * cells.length * stiffness)[..., None] * acts
    return diagonal(np.stack([np.zeros_like(along), along], axis=2))
