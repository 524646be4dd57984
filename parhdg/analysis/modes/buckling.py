"""Buckling factors: K u = −λ (N G w, G s)."""

from contextlib import suppress

import numpy as np

from ... import progress
from ...arrays import Floats
from ...errors import SolverError
from ...hdg.integrals import Rule
from ...linalg.eigen_problem import UnconvergedError
from ...model.case import Buckling
from ...results.modes import BucklingMode, Modes
from ..operator import Operator
from .geometric import Geometric
from .membrane import given_forces, membrane_forces
from .pairs import Pairs, lowest, roughly_lowest
from .shapes import shapes

_NEAR_SHEAR = 0.5  # of S
_MOSTLY_TENSION = 30  # times the compression
_PRELOADS, _SHORT = 8, 0.01  # each step of the preload stops this share short of buckling


def buckle(operator: Operator, buckling: Buckling, beams: bool, modes: Modes) -> None:
    """Collective. Adds to `modes`."""
    count = buckling.modes

    def given(rule: Rule) -> Floats:
        return given_forces(buckling, "buckling", rule.points)

    geometric = Geometric(operator, membrane_forces(operator, buckling) if buckling.edge else given)
    progress.report(f"Finding {count} buckling factor{'s' * (count > 1)}")
    pairs, preload = _pairs(operator, geometric, count)
    found = shapes(operator, pairs, pairs.values, count, "buckling", None)
    factors = preload + pairs.values[:count]
    rows = np.column_stack([factors, factors * found.weights]).tolist()
    modes.buckling = [
        BucklingMode(factor, found.fields, found.unknowns, column, energy)
        for (factor, energy), column in zip(rows, np.eye(count), strict=True)
    ]
    if found.cut:
        modes.notes.append(f"buckling: mode {count + 1}, not listed, has mode {count}'s factor.")
    if (near := factors * geometric.share > _NEAR_SHEAR).any():
        first = np.argmax(near)
        modes.warnings.append(
            f"buckling: at factor {first + 1}, the compression near {geometric.place} is "
            f"{factors[first] * geometric.share:.0%} of the shear stiffness. At the shear limit, a "
            f"factor of {1 / geometric.share:.4g}, the plate crimps in waves of any length, which "
            "follow the mesh. Check the material's strength there."
        )
    if beams:
        modes.warnings.append(
            "buckling: beams stiffen the plate in bending and torsion, but take no axial force. "
            "Where a beam is itself compressed, the factors are too high."
        )


def _pairs(operator: Operator, geometric: Geometric, count: int) -> tuple[Pairs, float]:
    """The pairs, and the preload that their values lie beyond.

    Factors are hard to find beside much tension, and where they crowd at the shear limit. A plate
    that already carries most of its buckling load has neither trouble, but costs new factors.
    """
    whole, form, preload = operator.part.whole, geometric.form, 0.0
    step = min(40 * whole.bending / whole.area / geometric.compression, 1 / geometric.share)
    if geometric.tension < _MOSTLY_TENSION * geometric.compression or operator.method != "direct":
        with suppress(UnconvergedError):
            return lowest(operator, form, count, step), 0.0
    with suppress(UnconvergedError):
        for _ in range(_PRELOADS if operator.method == "direct" else 0):
            step = roughly_lowest(operator, form, step)
            preload += (1 - _SHORT) * step
            operator.set_terms(list(geometric.terms(-preload)))
            if step < 3 * _SHORT * preload:
                break
        if preload:
            pairs = lowest(operator, form, count, step)
            operator.set_terms([])
            return pairs, preload
    raise SolverError(
        "The buckling factors have not converged. That happens where the compression is slight "
        f"beside the tension (here {geometric.compression:.3g} and {geometric.tension:.3g}), and "
        f"where the factors crowd at the shear limit, {1 / geometric.share:.4g}. Ask for fewer "
        'modes, refine the mesh where the plate is compressed, or set method = "direct".'
    )
