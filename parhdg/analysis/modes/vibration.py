"""Natural frequencies: K u = ω² M u."""

import numpy as np

from ... import parallel, progress
from ...errors import SolverError
from ...model.case import Case, Vibration
from ...results.modes import Modes, VibrationMode
from ..operator import Operator
from .mass import Mass
from .pairs import lowest, roughly_lowest
from .shapes import shapes

_RIGID = 1e-4  # of the shift: the most that round-off may leave of a rigid mode's ω²
_CROWDED = 0.01  # the wanted ω² lie within this share of the lowest


def vibrate(operator: Operator, case: Case, vibration: Vibration, modes: Modes) -> None:
    """Collective. Adds to `modes`."""
    count, whole = vibration.modes, operator.part.whole
    progress.report(f"Finding {count} natural frequenc{'y' if count == 1 else 'ies'}")
    mass = Mass(operator, case, vibration)
    wave = np.pi / whole.extent
    guess = whole.area / mass.total / (1 / (whole.bending * wave**4) + 1 / (whole.shear * wave**2))
    shift = _shift(operator, case, mass, guess, count)
    pairs = lowest(operator, mass.form, max(count, whole.motions), guess)
    squares, rigid = pairs.values - shift, whole.motions
    if (abs(squares[:rigid]) > _RIGID * shift).any() or (squares[rigid:] <= 0).any():
        raise SolverError(
            "Round-off blurs the rigid modes with the others. Look for supports that barely hold "
            "the plate, or for stiffnesses that differ by many orders of magnitude."
        )
    squares[:rigid] = 0
    share = parallel.total(operator.comm, mass.translation @ pairs.coordinates) / mass.total**0.5
    found = shapes(operator, pairs, squares + shift, count, "vibration", share)
    effective = (share @ found.turn) ** 2 / found.weights
    rows = np.column_stack([squares[:count], effective, found.weights]).tolist()
    modes.vibration = [
        VibrationMode(
            square**0.5 / (2 * np.pi),
            found.fields,
            found.unknowns,
            column,
            square * modal,
            part,
            modal,
        )
        for (square, part, modal), column in zip(rows, np.eye(count), strict=True)
    ]
    modes.mass = mass.total
    modes.notes += [f"vibration.masses: {text}" for text in mass.notes]
    if found.cut:
        modes.notes.append(
            f"vibration: mode {count + 1}, not listed, has mode {count}'s frequency."
        )
    if whole.motions:
        modes.notes.append(
            f"vibration: the supports leave {whole.motions} rigid motion"
            f"{'s' * (whole.motions > 1)}, at frequency 0."
        )


def _shift(operator: Operator, case: Case, mass: Mass, bending: float, count: int) -> float:
    """Add a multiple of the mass to the operator, if that is needed. Gives the multiple.

    A positive one holds a plate that can move, as soil would. A negative one takes most of the soil
    from a wide raft, whose ω² crowd at modulus / mass, about `bending` apart.
    """
    whole, shift, spread = operator.part.whole, 0.0, bending * (count + 2) ** 2
    if whole.motions:
        operator.set_terms(list(mass.terms(bending)))
        return bending
    least = max((soil.modulus for soil in case.soil), default=0) * whole.area / mass.total
    for _ in range(3 if operator.method == "direct" else 0):
        if spread > _CROWDED * least:
            break
        if spread > _CROWDED * (least := roughly_lowest(operator, mass.form, least)):
            break
        shift, least = shift - (1 - _CROWDED) * least, _CROWDED * least
        operator.set_terms(list(mass.terms(shift)))
    return shift
