"""What the preconditioners add to the condensed cell matrices. No result depends on it.

The weights come from measured iteration counts; docs/solvers.md explains the terms.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..hdg import forms
from ..hdg.batches import Batch
from ..hdg.vector import MEMBERS, R, W
from ..problem.members import Columns, Member
from ..problem.part import Whole
from .system import Blocks

_CELL_MASS = 0.4
_TRACE_MASS = 0.05
_MULTIPLIER_MASS = 0.01
_SPRING = 10
_BEDDING = 0.3
_COLUMN_STIFFNESS = 30  # of a rigid column, in D / spacing²
_COLUMN_FLEXIBILITY = 0.004  # of the plate under one, in spacing² / D
_LOOP_FLEXIBILITY = 0.02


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


def _of_p(batch: Batch, mean: Floats) -> Floats:
    """Stands for −B21 B11⁻¹ B12. `mean` (cells, traces) gives the mean mode of p from p̂.

    Bending answers the cell's p like a mass, and p̂ feels that mass through the stabilisation.
    """
    cells, material = batch.cells, batch.material
    stabilisation = forms.p_penalty(cells, material, batch.sides).sum(axis=1) / cells.area
    in_series = 1 / (material.twisting / _CELL_MASS + 1 / stabilisation)
    step = batch.sides.loose & (batch.reach == 0)  # p̂ follows the cell across such a side
    mass = _TRACE_MASS * trace_areas(batch) * ~step[..., None]
    if batch.reach.any():
        width = (batch.reach > 0) * (batch.reach + material.thickness[:, None])
        mass += _MULTIPLIER_MASS * (cells.length * width)[..., None]
    lumped = diagonal(mass / material.twisting[:, None, None])
    return -lumped - (in_series[:, None] * mean)[:, :, None] * mean[:, None]


def _of_rotation(batch: Batch) -> Floats:
    """A spring on θ̂·τ wherever p̂ is a multiplier for it. It also stops B11's rigid modes."""
    cells, material = batch.cells, batch.material
    stiffness = material.twisting[:, None] / (batch.reach + material.thickness[:, None])
    acts = np.arange(cells.modes) < np.where(batch.sides.curved, 1, cells.k)[..., None]
    along = (_SPRING * (batch.reach > 0) * cells.length * stiffness)[..., None] * acts
    return diagonal(np.stack([np.zeros_like(along), along], axis=2))


class Bedding:
    """On springs, the plate's operator D Δ² + modulus is close to D (−Δ + σ)²."""

    def __init__(self, whole: Whole, members: Sequence[Member]) -> None:
        column_flexibilities = np.array(
            [entry.flexibility for m in members if isinstance(m, Columns) for entry in m.entries]
        )
        self.extent = whole.extent
        self.tributary = whole.area / max(1, len(column_flexibilities))
        rigid = _COLUMN_STIFFNESS * whole.bending / self.tributary
        columns = (1 / (1 / rigid + column_flexibilities)).sum() / whole.area
        self.smeared = columns + whole.bending / whole.extent**4  # never zero, to keep a regular

    def of_coupled(self, batch: Batch, members: Blocks, slots: int) -> Blocks:
        """`members` are the cells' blocks of the members' terms."""
        cells = batch.cells
        soil = members[W, W][:, 0, 0] if (W, W) in members else np.zeros(cells.count)
        means = members[MEMBERS, W][..., 0] if (MEMBERS, W) in members else np.zeros((1, slots))
        return {
            (R, R): self.of_loops(batch),
            (R, W): self.of_poisson(batch, soil),
            (MEMBERS, MEMBERS): self.of_columns(batch, means * np.sqrt(cells.area)[:, None]),
        }

    def of_poisson(self, batch: Batch, soil: Floats) -> Floats:
        """S σ times a mass, given (cells,) the soil's mean modulus."""
        sigma = _BEDDING * np.sqrt((soil + self.smeared) / batch.material.D)
        first = np.arange(batch.cells.k) == 0
        return diagonal((batch.material.S * sigma)[:, None, None] * trace_areas(batch) * first)

    def of_columns(self, batch: Batch, shares: Floats) -> Floats:
        """Stands for the plate's own flexibility under each column."""
        flexibility = _COLUMN_FLEXIBILITY * self.tributary / batch.material.D + 1 / batch.material.S
        return -(flexibility[:, None] * shares)[..., None] * np.eye(shares.shape[1])

    def of_loops(self, batch: Batch) -> Floats:
        """Stands for the plate's flexibility against the constant of r̂ on a loop of supports."""
        flexibility = _LOOP_FLEXIBILITY * self.extent * batch.material.S**2 / batch.material.D
        return -diagonal(
            batch.cells.per_mode(flexibility[:, None] * batch.cells.length, batch.cells.k)
        )
