"""Stage 4, the moments and shears, and the reactions of the held edges."""

import numpy as np

from ..arrays import Floats
from ..hdg import forms
from ..hdg.batches import Batch
from ..hdg.quadrature import legendre
from ..problem.conditions import Conditions
from .fields import FIELDS, Patch


def patch(batch: Batch, r: Floats, rotation: Floats, p: Floats, w: Floats) -> Patch:
    cells, material, n, cases = batch.cells, batch.material, batch.cells.n, r.shape[2]
    fields = np.zeros((cells.count, len(FIELDS), n, cases))
    fields[:, 0] = w[:, :n]
    fields[:, 1:3] = rotation[:, : 2 * n].reshape(-1, 2, n, cases)
    fields[:, 3:6, : cells.low] = forms.moment(cells, material, rotation)
    shear = forms.shear(cells, material, r, forms.attached(cells, batch.sides, p))
    fields[:, 6:, : cells.low] = shear.reshape(cells.count, 2, -1, cases)
    return Patch(cells.corners, cells.basis, material.thickness, fields.swapaxes(1, 2))


def add_edge_reactions(
    sums: Floats, batch: Batch, conditions: Conditions, r: Floats, p: Floats, force: Floats
) -> None:
    """Add −∫ Q·n on the held edges, and the loads right on them, to (reactions, load cases).

    Along a stretch, ∫ curl p·n is the difference of p between its ends. Where two supports meet,
    p is the mean of their values; where one meets a run, it is the run's constant.
    """
    if not conditions.kind[batch.side_numbers].any():
        return
    cells, at = batch.cells, conditions[batch.side_numbers]
    pushed = force[:, cells.n :: cells.k] - forms.flux(cells, batch.material, r)
    np.add.at(sums, at.reaction[at.held], pushed[at.held])

    traces = forms.attached(cells, batch.sides, p)[:, cells.n :].reshape(
        *pushed.shape[:2], cells.k, -1
    )
    for end, other in ((-1, at.reaction_before), (1, at.reaction_after)):
        value = np.einsum(
            "cmk,cmkl->cml", legendre((1 + end * cells.direction) / 2, cells.k), traces
        )
        meets = (at.kind > 0) & (other != at.reaction)
        weight = np.where(at.held, 0.5 * (other >= 0), 1.0)
        passed = (end * weight[..., None] * value)[meets]
        for reaction, sign in ((at.reaction[meets], -1), (other[meets], 1)):
            np.add.at(sums, reaction[reaction >= 0], sign * passed[reaction >= 0])
