"""Static condensation: each cell's own unknowns are eliminated in favour of its traces.

Matrices put the cell's unknowns first. Loads are arrays (cells, unknowns, load cases).
"""

from dataclasses import dataclass

import numpy as np

from .. import kernel
from ..arrays import Floats
from .dense import inner, inverse_factor, transposed


@dataclass(frozen=True)
class Recovery:
    """The cell's unknowns are `particular − extension @ traces`."""

    extension: Floats  # (cells, own unknowns, traces)
    particular: Floats  # (cells, own unknowns, load cases)

    def __call__(self, traces: Floats) -> Floats:
        return self.particular - self.extension @ traces

    def trace_load(self, own: Floats, traces: Floats | float) -> Floats:
        """The condensed load, from the loads on the cell's own unknowns and on its traces."""
        return traces - inner(self.extension[:, : own.shape[1]], own)


@dataclass(frozen=True)
class Definite:
    """A condensed positive definite form, ready for any load."""

    inverse: Floats  # (cells, own unknowns, own unknowns)
    extension: Floats

    def loaded(self, load: Floats) -> tuple[Floats, Recovery]:
        own, traces = np.split(load, [self.inverse.shape[1]], axis=1)
        recovery = Recovery(self.extension, self.inverse @ own)
        return recovery.trace_load(own, traces), recovery


def condense_definite(form: Floats, own: int) -> tuple[Floats, Definite]:
    """The trace matrix of a form whose first `own` unknowns are the cell's."""
    identity = np.broadcast_to(np.eye(own), (len(form), own, own))
    (matrix, _, _), solved = condense_saddle(form, form[:, :, :0], form[:, :0, :0], identity, 0)
    return matrix, Definite(solved.particular, solved.extension)


def condense_saddle(
    A: Floats, b: Floats, c: Floats, load: Floats, n: int
) -> tuple[list[Floats], Recovery]:
    """The blocks B11, B12 and B22 of [[A, b], [bᵀ, −c]].

    `load` has a row for each of the cell's own unknowns in A, and n counts those in c.
    """
    *blocks, solved = (kernel.condense if kernel.library else _eliminate)(A, b, c, load, n)
    return blocks, Recovery(*np.split(solved, [solved.shape[2] - load.shape[2]], axis=2))


def _eliminate(A: Floats, b: Floats, c: Floats, load: Floats, n: int) -> list[Floats]:
    """θ goes first and then p, so that both steps factor a definite matrix."""
    own = load.shape[1]
    traces = A.shape[1] - own
    size = traces + b.shape[2] - n
    # Columns from here on: p, θ̂, p̂, load cases.
    coupling = np.concatenate([b[:, :own, :n], A[:, :own, own:], b[:, :own, n:], load], axis=2)
    factor = inverse_factor(A[:, :own, :own])
    rotation = inner(factor, factor @ coupling)
    row = inner(coupling[:, :, :n], rotation)
    row[:, :, :n] += c[:, :n, :n]
    row[:, :, n : n + traces] -= transposed(b[:, own:, :n])
    row[:, :, n + traces : n + size] += c[:, :n, n:]

    factor = inverse_factor(row[:, :, :n])
    p = inner(factor, factor @ row[:, :, n:])
    solved = np.concatenate([rotation[:, :, n:] - rotation[:, :, :n] @ p, p], axis=1)
    first = np.concatenate([A[:, own:, :own], b[:, own:, :n]], axis=2)
    second = np.concatenate([b[:, :own, n:], -c[:, :n, n:]], axis=1)
    return [
        A[:, own:, own:] - first @ solved[:, :, :traces],
        b[:, own:, n:] - first @ solved[:, :, traces:size],
        -c[:, n:, n:] - inner(second, solved[:, :, traces:size]),
        solved,
    ]


def condense_indefinite(form: Floats, load: Floats, scale: Floats) -> tuple[Floats, Recovery]:
    """The trace matrix of any symmetric form, by pivoted elimination.

    `scale` (cells, own unknowns) holds the natural size of each of the cell's own unknowns.
    """
    own, scale = scale.shape[1], scale[..., None]
    right = np.concatenate([form[:, :own, own:], load], axis=2)
    solved = scale * np.linalg.solve(scale * form[:, :own, :own] * transposed(scale), scale * right)
    extension, particular = np.split(solved, [form.shape[1] - own], axis=2)
    matrix = form[:, own:, own:] - form[:, own:, :own] @ extension
    return (matrix + transposed(matrix)) / 2, Recovery(extension, particular)
