"""Stage 4: the moments and shears."""

import numpy as np

from ..arrays import Floats
from ..hdg import forms
from ..hdg.vector import ROTATION, P, R, Vector, W
from .fields import FIELDS, Patch


def patch(unknowns: Vector, number: int, curvature: Floats | None = None) -> Patch:
    """The fields on a batch. `curvature` (cells, low, columns) is that of temperature."""
    batch, columns = unknowns.batches[number], unknowns.columns
    r, rotation, p, w = (unknowns[field, number] for field in (R, ROTATION, P, W))
    cells, material, n, low = batch.cells, batch.material, batch.cells.n, batch.cells.low
    fields = np.zeros((cells.count, len(FIELDS), n, columns))
    fields[:, 0] = w[:, :n]
    fields[:, 1:3] = rotation[:, : 2 * n].reshape(-1, 2, n, columns)
    fields[:, 3:6, :low] = forms.moment(cells, material, rotation)
    if curvature is not None:
        fields[:, 3:6, :low] += forms.curvature_moment(material, curvature)
    shear = forms.shear(cells, material, r, forms.attached(cells, batch.sides, p))
    fields[:, 6:, :low] = shear.reshape(cells.count, 2, -1, columns)
    own = fields.swapaxes(1, 2)
    return Patch(cells.corners, cells.basis, material.thickness, own, material.isotropic)
