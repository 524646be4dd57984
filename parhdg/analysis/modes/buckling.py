"""Buckling factors: K u = −λ (N G w, G s)."""

from collections.abc import Callable

import numpy as np

from ... import parallel, progress
from ...arrays import Floats, place
from ...errors import InputError, SolverError
from ...hdg import forms
from ...hdg.batches import Batch
from ...hdg.dense import inner, inverse_factor, transposed
from ...hdg.integrals import Rule, rules
from ...hdg.vector import W
from ...linalg.eigen_problem import UnconvergedError
from ...mesh.pieces import Pieces
from ...model.case import Buckling
from ...results.modes import BucklingMode, Modes
from ..operator import Operator
from .membrane import given_forces, membrane_forces
from .pairs import lowest
from .shapes import shapes
from .squares import Squares

_SLIGHT = 1e-7  # of the largest force: less compression than this is round-off
_NEAR_SHEAR = 0.5  # of S


class _Geometric:
    """Collective. The form, and the sizes of the forces in it."""

    def __init__(self, operator: Operator, forces: Callable[[Rule], Floats]) -> None:
        comm, batches = operator.comm, operator.batches
        self.form, matrices = Squares(operator.vector(0)), {}
        ends, worst = np.zeros(2), (0.0, 0.0, 0.0)
        everywhere = Pieces(np.arange(operator.part.mesh.cell_count))
        with parallel.together(comm):
            for rule in rules(batches, everywhere, 3 * batches.degree):
                batch, squeeze = batches[rule.batch], -forces(rule)
                matrices[rule.batch] = _matrix(batch, rule, squeeze)
                ends = np.maximum(ends, [_greater(squeeze).max(), _greater(-squeeze).max()])
                root = inverse_factor(batch.material.tensors()[1])[:, None]
                shares = _greater(root @ squeeze @ transposed(root)).ravel()
                worst = max(worst, (shares.max(), *rule.points.reshape(-1, 2)[shares.argmax()]))
        self.compression, self.tension = np.max(comm.allgather(ends), axis=0)
        self.share, *self.at = parallel.largest(comm, worst)  # the most of N / S, and its place
        if not self.compression > _SLIGHT * self.tension:
            raise InputError(
                "buckling: no part of the plate is in compression, so it cannot buckle. Tension is "
                "positive: compression is written as in nxx = -1e5."
            )
        for number, matrix in matrices.items():
            self.form.add(W, number, matrix, forms.gradient(batches[number].cells))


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


def buckle(operator: Operator, buckling: Buckling, beams: bool, modes: Modes) -> None:
    """Collective. Adds to `modes`."""
    count, whole = buckling.modes, operator.part.whole

    def given(rule: Rule) -> Floats:
        return given_forces(buckling, "buckling", rule.points)

    geometric = _Geometric(
        operator, membrane_forces(operator, buckling) if buckling.edge else given
    )
    progress.report(f"Finding {count} buckling factor{'s' * (count > 1)}")
    guess = 40 * whole.bending / whole.area / geometric.compression
    try:
        pairs = lowest(operator, geometric.form, count, guess)
    except UnconvergedError as error:
        raise SolverError(
            f"{error} That happens where the compression is slight beside the tension (here "
            f"{geometric.compression:.3g} and {geometric.tension:.3g}) or lies in a few cells, and "
            f"where the factors crowd at the shear limit, {1 / geometric.share:.4g}. Ask for fewer "
            "modes, or refine the mesh where the plate is compressed."
        ) from None
    found = shapes(operator, pairs, pairs.values, count, "buckling", None)
    factors = pairs.values[:count]
    rows = np.column_stack([factors, factors * found.weights]).tolist()
    modes.buckling = [
        BucklingMode(factor, found.fields, found.unknowns, column, energy)
        for (factor, energy), column in zip(rows, np.eye(count), strict=True)
    ]
    if found.cut:
        modes.notes.append(f"buckling: mode {count + 1}, not listed, has mode {count}'s factor.")
    if (near := factors * geometric.share > _NEAR_SHEAR).any():
        first, where = np.argmax(near), place(np.array(geometric.at))
        modes.warnings.append(
            f"buckling: at factor {first + 1}, the compression near {where} is "
            f"{factors[first] * geometric.share:.0%} of the shear stiffness. At the shear limit, a "
            f"factor of {1 / geometric.share:.4g}, the plate crimps in waves of any length, which "
            "follow the mesh. Check the material's strength there."
        )
    if beams:
        modes.warnings.append(
            "buckling: beams stiffen the plate in bending and torsion, but take no axial force. "
            "Where a beam is itself compressed, the factors are too high."
        )
