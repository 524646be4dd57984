"""Soil that cannot pull: Newton's method on modulus × max(w, 0), at its quadrature points."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from .. import parallel, progress
from ..arrays import Floats
from ..errors import InputError, SolverError
from .equilibrium import Equilibrium, equilibrium
from .loading import Loading
from .operator import Operator
from .overturning import stays_down

_STEPS = 200
_SETTLED = 1e-8  # of the load: how far the soil's forces may still be from its law


@dataclass
class InContact:
    states: Equilibrium  # a column for each result in `contact`
    contact: dict[str, dict[str, dict[str, float]]]
    warnings: list[str]


def solve_in_contact(
    operator: Operator, loading: Loading, factors: Mapping[str, Floats], optional: Collection[str]
) -> InContact:
    """Collective. Each result is a solve of its own."""
    states, contact, warnings = [], {}, []
    balanced = stays_down(operator, loading @ np.stack(list(factors.values()), axis=1))
    for name in (name for name, stays in zip(factors, balanced, strict=True) if not stays):
        cause = f'Soil that cannot pull does not balance "{name}": the plate lifts or overturns.'
        if name not in optional:
            raise InputError(f"{cause} Add weight, a wider footing or a support that can pull.")
        warnings.append(f"{cause} It has no result of its own, only its combinations.")
    for name in (name for name, stays in zip(factors, balanced, strict=True) if stays):
        progress.report(f'Finding where "{name}" lifts off the soil')
        with progress.silenced():
            states.append(_newton(operator, loading @ factors[name][:, None], name))
        contact[name] = _areas(operator, states[-1])
    unknowns = operator.vector(len(states))
    for key in {key for state in states for key in state.unknowns.parts}:
        unknowns[key] = np.concatenate([state.unknowns[key] for state in states], axis=2)
    reactions = np.hstack([state.reactions for state in states])
    magnitudes = np.concatenate([state.magnitudes for state in states])
    return InContact(Equilibrium(unknowns, reactions, magnitudes), contact, warnings)


def _newton(operator: Operator, loading: Loading, name: str) -> Equilibrium:
    comm, soils = operator.comm, operator.members.contacts
    springs = np.concatenate([soil.modulus * soil.weights for soil in soils])
    cuts = np.cumsum([len(soil.weights) for soil in soils])[:-1]
    shares, before = np.ones(len(springs)), None
    for _ in range(_STEPS):
        parts = zip(soils, np.split(shares, cuts), strict=True)
        operator.set_terms([term for soil, own in parts for term in soil.terms(own)])
        state = equilibrium(operator, loading)
        sinking = np.concatenate([soil.sinking(state.unknowns) for soil in soils])
        now = np.stack([sinking, shares * sinking])
        off_law = parallel.total(comm, abs(now[1] - sinking.clip(0)) @ springs)
        if off_law <= _SETTLED * state.magnitudes[0]:
            return state
        before = now if before is None else _least_energy(comm, before, now, springs)
        shares = 1.0 * (before[0] > 0)
    raise SolverError(f'The contact with the soil under "{name}" did not settle in {_STEPS} steps.')


def _least_energy(comm: parallel.Comm, before: Floats, now: Floats, springs: Floats) -> Floats:
    """The best state between two, so that Newton's method cannot cycle.

    Each is (2, points): w − g, and the pressure over the modulus with which the plate is in
    equilibrium. The slope of the energy needs no more than that.
    """
    step, (low, high) = now - before, (0.0, 1.0)
    for trial in range(30):
        share = (low + high) / 2 if trial else high
        sinking, pressure = before + share * step
        slope = parallel.total(comm, (springs * step[0]) @ (sinking.clip(0) - pressure))
        low, high = (share, high) if slope <= 0 else (low, share)
        if high - low < 0.01 * high:
            break
    return before + high * step


def _areas(operator: Operator, state: Equilibrium) -> dict[str, dict[str, float]]:
    names = operator.part.whole.reactions
    sums = np.zeros((len(names), 2))
    for soil in operator.members.contacts:
        weights = soil.weights
        sums[soil.reaction] += weights @ (soil.sinking(state.unknowns) >= 0), weights.sum()
    return {
        name: {"area": area, "share": area / whole}
        for name, (area, whole) in zip(
            names, parallel.total(operator.comm, sums).tolist(), strict=True
        )
        if whole
    }
