"""The geometric stiffness −(N G w, G s) of membrane forces N."""

from collections.abc import Callable, Iterator

import numpy as np

from ... import parallel
from ...arrays import Floats, place
from ...errors import InputError
from ...hdg import forms
from ...hdg.batches import Batch
from ...hdg.dense import inner, inverse_factor, transposed
from ...hdg.integrals import Rule, rules
from ...hdg.terms import Term
from ...hdg.vector import W
from ...mesh.pieces import Pieces
from ..operator import Operator
from .squares import Squares

_SLIGHT = 1e-7  # of the largest force: less compression than this is round-off


class Geometric:
    """Collective. The form, and the sizes of the forces in it."""

    def __init__(self, operator: Operator, forces: Callable[[Rule], Floats]) -> None:
        comm, batches = operator.comm, operator.batches
        self._batches, self.form, self._matrices = batches, Squares(operator.vector(0)), {}
        ends, worst = np.zeros(2), (0.0, 0.0, 0.0)
        everywhere = Pieces(np.arange(operator.part.mesh.cell_count))
        with parallel.together(comm):
            for rule in rules(batches, everywhere, 3 * batches.degree):
                batch, squeeze = batches[rule.batch], -forces(rule)
                self._matrices[rule.batch] = _matrix(batch, rule, squeeze)
                ends = np.maximum(ends, [_greater(squeeze).max(), _greater(-squeeze).max()])
                root = inverse_factor(batch.material.tensors()[1])[:, None]
                shares = _greater(root @ squeeze @ transposed(root)).ravel()
                worst = max(worst, (shares.max(), *rule.points.reshape(-1, 2)[shares.argmax()]))
        self.compression, self.tension = np.max(comm.allgather(ends), axis=0)
        self.share, *at = parallel.largest(comm, worst)  # the most of N / S, and where
        self.place = place(np.round(at, 3 - int(np.log10(operator.part.whole.extent))))
        if not self.compression > _SLIGHT * self.tension:
            raise InputError(
                "buckling: no part of the plate is in compression, so it cannot buckle. Tension is "
                "positive: compression is written as in nxx = -1e5."
            )
        for number, matrix in self._matrices.items():
            self.form.add(W, number, matrix, forms.gradient(batches[number].cells))
        if not parallel.total(comm, int((self.form.signs > 0).sum())):
            raise InputError(
                f"buckling: the compression near {self.place} is narrower than the cells, which "
                "feel only the tension beside it. Refine the mesh there."
            )

    def terms(self, factor: float) -> Iterator[Term]:
        """The form times a factor, to add to the stiffness."""
        for number, matrix in self._matrices.items():
            cells = self._batches[number].cells
            G, rows = forms.gradient(cells), np.arange(cells.count)
            yield Term(number, rows, factor * inner(G, matrix @ G), np.arange(cells.scalars))


def _greater(tensor: Floats) -> Floats:
    """The greater eigenvalue of symmetric (..., 2, 2)."""
    xx, yy = tensor[..., 0, 0], tensor[..., 1, 1]
    return (xx + yy) / 2 + np.hypot((xx - yy) / 2, tensor[..., 0, 1])


def _matrix(batch: Batch, rule: Rule, tensor: Floats) -> Floats:
    """(cells, 2 low, 2 low) the integral of a tensor (cells, q, 2, 2) on vectors in P_{k−1}²."""
    values = batch.cells.basis.values(rule.points)[..., : batch.cells.low]
    xx, yy, xy = (
        inner(values, (rule.weights * tensor[..., i, j])[..., None] * values)
        for i, j in ((0, 0), (1, 1), (0, 1))
    )
    return np.block([[xx, xy], [xy, yy]])
