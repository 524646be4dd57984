"""What the members carry: the extremes of beams' forces, and the moments of columns."""

import numpy as np

from ..arrays import Floats, Ints
from ..hdg.vector import MEMBERS, Functionals
from ..problem.members.attached import Attached
from ..problem.members.beam_forces import BeamForces
from .solved import Solved

_SAMPLES = np.linspace(0, 1, 17)
_FORCE, _SIGN = np.repeat(np.arange(3), 2), np.tile([-1.0, 1.0], 3)


def member_values(solved: Solved) -> Floats:
    """(count, columns) the members' unknowns, which every rank has."""
    return solved.vector[MEMBERS, 0][0]


def beam_extremes(beam: BeamForces, values: Floats) -> tuple[Floats, Floats, Ints, Floats]:
    """(FORCES, min|max) the value, its place, its edge, and how far along that edge it is."""
    rows = np.arange(6)
    forces = beam.diagram(values, len(_SAMPLES) - 1)[2]
    edge, sample = np.divmod((forces[:, _FORCE] * _SIGN).argmax(axis=0), len(_SAMPLES))
    share, width = _SAMPLES[sample], 2 * _SAMPLES[1]
    for _ in range(3):
        shares = (share[:, None] + width * (_SAMPLES - 0.5)).clip(0, 1)
        unknowns, weights = beam.weights(np.repeat(edge, len(_SAMPLES)), shares.ravel())
        forces = (weights @ values[unknowns][..., None]).reshape(6, -1, 3)[rows, :, _FORCE]
        best = (forces * _SIGN[:, None]).argmax(axis=1)
        share, value, width = shares[rows, best], forces[rows, best], width * 2 * _SAMPLES[1]
    tails, heads = beam.segments[edge].swapaxes(0, 1)
    at = tails + share[:, None] * (heads - tails)
    return value.reshape(3, 2) + 0.0, at.reshape(3, 2, 2), edge.reshape(3, 2), share.reshape(3, 2)


def beam_functionals(
    attached: Attached, beam: BeamForces, edge: Ints, share: Floats
) -> Functionals:
    """The six values of `beam_extremes`, at their places. Rank 0 has the whole share."""
    found, rows = Functionals(attached.vector(0), 6), np.arange(6)
    if attached.comm.rank == 0:
        unknowns, weights = beam.weights(edge.ravel(), share.ravel())
        found.add(rows, MEMBERS, 0, rows, unknowns, weights[rows, _FORCE])
    return found


def column_functionals(attached: Attached, reactions: int) -> Functionals:
    """Two moments for each of so many reactions. Rank 0 has the whole share."""
    found, axes = Functionals(attached.vector(0), 2 * reactions), np.arange(2)
    for reaction, (unknowns, weights) in attached.column_moments.items():
        if attached.comm.rank == 0:
            found.add(2 * reaction + axes, MEMBERS, 0, axes, unknowns, weights)
    return found
