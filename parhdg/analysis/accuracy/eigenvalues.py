"""The errors of natural frequencies and buckling factors."""

from collections.abc import Sequence

import numpy as np

from ... import parallel
from ...arrays import Floats
from ...results.modes import Mode
from .chords import Chords
from .jumps import jumps_of
from .step import SAFETY, Step, ratio

_GOAL = 0.5  # of the accuracy: what refinement aims at


def estimate_modes(step: Step, chords: Chords) -> None:
    """Collective. Give each mode its `error`, and add to the step's needs."""
    fine, rough, case = step.fine.modes, step.rough.modes, step.fine.case
    if fine.vibration:
        _estimate(step, chords, fine.vibration, rough.vibration, "modes", power=0.5)
    if case.buckling and fine.buckling:
        # The error of computed membrane forces shows in no jump, but only between the degrees.
        least = 1.0 if case.buckling.edge else 0.0
        _estimate(step, chords, fine.buckling, rough.buckling, "buckling", least=least)


def _estimate(
    step: Step,
    chords: Chords,
    fine: Sequence[Mode],
    rough: Sequence[Mode],
    root: str,
    power: float = 1.0,
    least: float = 0.0,
) -> None:
    """An eigenvalue is off by its mode's error in energy. The value is a power of it."""
    whole, values = step.part.whole, np.array([mode.value for mode in fine])
    plain, layer = _shares(step, fine)
    sums, before = (
        parallel.total(step.comm, np.add(*shares).sum(axis=0))
        for shares in ((plain, layer), _shares(step, rough))
    )
    left = np.maximum((4 * ratio(sums, before)).clip(0.3, 2), max(step.slowness, least))
    change = ratio(abs(values - [mode.value for mode in rough]), values)
    bound = np.maximum(SAFETY * power * sums, left * change)
    spans = np.sqrt(whole.area / (np.arange(len(fine)) + 1 + len(whole.reactions))) / 3
    errors = (bound + chords.error(spans) + 10 * step.noise) * (values > 0)
    step.needs.span = min(step.needs.span, spans.min())
    for number, mode in enumerate(fine):
        mode.error = float(errors[number] * mode.value)
        step.needs.judge(root, errors[number] / step.accuracy, f"{root}.{number}.{mode.key}")
        if errors[number] > step.accuracy:
            over = bound[number] / (_GOAL * step.accuracy)
            step.needs.add_sum(plain[:, number], layer[:, number], sums[number], over)


def _shares(step: Step, modes: Sequence[Mode]) -> tuple[Floats, Floats]:
    """(cells, modes) each cell's error as a share of the mode's energy, plain and from a layer."""
    factors = np.stack([mode.factors for mode in modes], axis=1)
    jumps = jumps_of(step.part, modes[0].unknowns, factors)
    energy = np.array([mode.energy * (mode.value > 0) for mode in modes])
    return ratio(step.weight[:, None] * jumps.plain**2, energy), ratio(
        SAFETY * jumps.layer**2, energy
    )
