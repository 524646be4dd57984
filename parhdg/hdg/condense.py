"""Static condensation: each cell's own unknowns are eliminated in favour of its traces.

Matrices put the cell's unknowns first. Loads are arrays (cells, unknowns, load cases).
"""

from dataclasses import dataclass

import numpy as np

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
    factor = inverse_factor(form[:, :own, :own])
    half = factor @ form[:, :own, own:]
    matrix = form[:, own:, own:] - inner(half, half)
    return matrix, Definite(inner(factor, factor), inner(factor, half))


def condense_saddle(
    A: Floats, b: Floats, c: Floats, load: Floats, n: int
) -> tuple[tuple[Floats, Floats, Floats], Recovery]:
    """The blocks B11, B12 and B22 of [[A, b], [bᵀ, −c]], with `load` on the cell's θ.

    θ (2n unknowns) goes first and then p (n), so that both steps factor a definite matrix.
    """
    own, traces = 2 * n, A.shape[1] - 2 * n
    factor = inverse_factor(A[:, :own, :own])
    # Columns from here on: p, θ̂, p̂, load cases.
    columns = [b[:, :own, :n], A[:, :own, own:], b[:, :own, n:], load]
    half = factor @ np.concatenate(columns, axis=2)
    t, p = slice(n, n + traces), slice(n + traces, half.shape[2] - load.shape[2])
    rest = inner(half[:, :, : p.stop], -half)
    rest[:, :n, :n] -= c[:, :n, :n]
    rest[:, :n, t] += transposed(b[:, own:, :n])
    rest[:, :n, p] -= c[:, :n, n:]

    second = inverse_factor(-rest[:, :n, :n])
    second_half = second @ rest[:, :n, n:]
    matrix = inner(second_half[:, :, : p.stop - n], second_half.copy())
    matrix += rest[:, n:, n:]
    of_p = -inner(second, second_half)
    of_rotation = inner(factor, half[:, :, n:] - half[:, :, :n] @ of_p)
    solved = np.concatenate([of_rotation, of_p], axis=1)
    size = matrix.shape[1]
    blocks = (
        matrix[:, :traces, :traces] + A[:, own:, own:],
        matrix[:, :traces, traces:size] + b[:, own:, n:],
        matrix[:, traces:, traces:size] - c[:, n:, n:],
    )
    return blocks, Recovery(solved[:, :, :size], solved[:, :, size:])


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
