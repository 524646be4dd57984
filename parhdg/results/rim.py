"""The trace of p on the rim: the plate's boundary, and both sides of its walls."""

import numpy as np

from ..arrays import Floats, Ints
from ..hdg import forms
from ..hdg.quadrature import legendre
from ..hdg.vector import Functionals, P
from ..problem.members.attached import Attached


def add_trace(
    values: Functionals,
    to: Attached,
    which: Ints | int,
    sides: Ints,
    shares: Floats,
    weights: Floats,
) -> None:
    """Add weights (e,) × p̂, so far along these sides, to the values `which`."""
    numbers = np.broadcast_to(which, len(sides))
    for number, at, rows, side in to.in_batches(sides):
        cells, special = to.batches[number].cells, to.batches[number].sides
        modes = legendre(0.5 + cells.direction[rows, side] * (shares[at] - 0.5), cells.k)
        trace = forms.attached_trace(cells, special, rows, side)
        operator = np.einsum("e,ej,ejn->en", weights[at], modes, trace)
        values.add(numbers[at], P, number, rows, np.arange(cells.scalars), operator)
