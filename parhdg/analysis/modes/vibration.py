"""Natural frequencies: K u = ω² M u."""

import numpy as np

from ... import parallel, progress
from ...errors import SolverError
from ...model.case import Case, Vibration
from ...results.modes import Modes, VibrationMode
from ..operator import Operator
from .mass import Mass
from .pairs import lowest
from .shapes import shapes

_RIGID = 1e-4  # of the shift: the most that round-off may leave of a rigid mode's ω²


def vibrate(operator: Operator, case: Case, vibration: Vibration, modes: Modes) -> None:
    """Collective. Adds to `modes`."""
    count, whole = vibration.modes, operator.part.whole
    progress.report(f"Finding {count} natural frequenc{'y' if count == 1 else 'ies'}")
    mass = Mass(operator, case, vibration)
    wave = np.pi / whole.extent
    guess = whole.area / mass.total / (1 / (whole.bending * wave**4) + 1 / (whole.shear * wave**2))
    shift = guess if whole.motions else 0.0  # which holds a plate that can move, as soil would
    if shift:
        operator.set_terms(list(mass.terms(shift)))
    pairs = lowest(operator, mass.form, max(count, whole.motions), guess)
    squares = pairs.values - shift
    if (abs(squares[: whole.motions]) > _RIGID * shift).any() or (
        squares[whole.motions :] <= 0
    ).any():
        raise SolverError(
            "Round-off blurs the rigid modes with the others. Look for supports that barely hold "
            "the plate, or for stiffnesses that differ by many orders of magnitude."
        )
    squares[: whole.motions] = 0
    share = parallel.total(operator.comm, mass.translation @ pairs.coordinates) / mass.total**0.5
    found = shapes(operator, pairs, squares, count, "vibration", share)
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
