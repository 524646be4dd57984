"""Influence functions. The scheme is symmetric, so each is one more load on the same operator.

A value's error is at most the sum over the cells of its influence function's error times the
solution's own.
"""

import numpy as np

from ...arrays import Floats, Ints
from ...hdg import vector as unknowns
from ...hdg.vector import Vector
from .jumps import Jumps, jumps_of
from .step import Step

_ANY_MOMENT = np.array([1.0, 0.8, 0.6])  # a strain with a part of each sort


class Influences:
    """Loads are gathered, and then solved together. All ranks ask for the same."""

    def __init__(self, step: Step) -> None:
        self._step, self._count = step, 0
        self._parts: list[tuple[Vector, Vector | None, Ints]] = []

    def add(self, loads: Vector, settled: Vector | None = None) -> Ints:
        """The columns that these will have. `settled` adds to their unknowns."""
        self._count += loads.columns
        self._parts.append((loads, settled, np.arange(self._count - loads.columns, self._count)))
        return self._parts[-1][2]

    def add_means(self, deflection: Floats, moment: Floats | None = None) -> Ints:
        """Sums of the cells' mean deflections and moments, with weights (cells, columns)."""
        loads = self._step.operator.vector(deflection.shape[1])
        for number, batch in enumerate(loads.batches):
            at, root = loads.batches.layout.cells[number], np.sqrt(batch.cells.area)[:, None]
            if deflection[at].any():
                loads.open(unknowns.W, number)[:, 0] = deflection[at] / root
            if moment is not None and moment[at].any():
                stress = batch.material.tensors()[0] @ _ANY_MOMENT / root
                load = np.einsum("cs,csu->cu", stress, batch.cells.strain()[:, :, 0])
                loads[unknowns.ROTATION, number] = load[..., None] * moment[at, None]
        return self.add(loads)

    def solve(self) -> Jumps:
        """Collective."""
        operator = self._step.operator
        loads, settled = operator.vector(self._count), operator.vector(self._count)
        for own, moved, columns in self._parts:
            for whole, part in ((loads, own), (settled, moved)):
                for key, values in part.parts.items() if part else ():
                    whole.open(*key)[..., columns] = values
        iterations = operator.iterations
        found = operator.solve(loads) + settled
        operator.iterations = iterations
        return jumps_of(operator.part, found)
