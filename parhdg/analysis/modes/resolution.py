"""Modes that are too wavy for their mesh."""

from collections.abc import Sequence

import numpy as np

from ... import parallel
from ...hdg.basis import dimension
from ...results.modes import Mode

_COARSE = 0.02


def coarse(key: str, modes: Sequence[Mode]) -> list[str]:
    """Collective. A warning, if there is cause.

    The share of ∫ w² in the cells' highest degree falls as h^(2k), as an eigenvalue's error does,
    and on simply supported squares it is about that error.
    """
    if not modes:
        return []
    fields, sums = modes[0].fields, np.zeros((2, len(modes)))
    for patch in fields.patches:
        squares = patch.coefficients[:, :, :3] ** 2  # with θ, for modes that hardly deflect
        squares = squares[:, :, 0] + patch.thickness[:, None, None] ** 2 / 12 * squares[
            :, :, 1:
        ].sum(2)
        sums += squares[:, dimension(patch.basis.degree - 1) :].sum((0, 1)), squares.sum((0, 1))
    shares = np.divide(*parallel.total(fields.comm, sums)) * [mode.value > 0 for mode in modes]
    if shares.max() <= _COARSE:
        return []
    return [
        f"{key}: from mode {np.argmax(shares > _COARSE) + 1} on, the waves are too short for this "
        f"mesh, and a {modes[0].key} may be off by {shares.max():.0%} or more. Refine the "
        "mesh, raise the degree, or set an accuracy in [solver]."
    ]
