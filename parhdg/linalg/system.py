"""What every solver of a trace system offers, and the checks that each solution must pass."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from .. import parallel
from ..arrays import Floats
from ..errors import SolverError
from .space import Space

Blocks = dict[tuple[int, int], Floats]  # cell matrices of the fields i <= j, (cells, rows, columns)


class System(ABC):
    """A symmetric system on one or more spaces: add each batch's blocks, then solve."""

    def __init__(self, spaces: Sequence[Space], name: str) -> None:
        self.spaces, self.name, self.comm = spaces, name, spaces[0].comm
        self.iterations = 0  # the most that one load case has needed
        self._ready = False

    @abstractmethod
    def add(self, batch: int, blocks: Blocks) -> None:
        """Add a batch's cell matrices."""

    @abstractmethod
    def _set_up(self) -> None:
        """Finish the matrix, and factor it or build its preconditioner."""

    @abstractmethod
    def _solve(self, load: Floats) -> Floats:
        """This rank's rows of the solution for one load of norm 1, all in the spaces' units."""

    def solve(self, loads: Sequence[Floats]) -> list[Floats]:
        """Each space's owned array (unknowns, load cases), from loads of the same shapes."""
        spaces = self.spaces
        load = np.concatenate([s.unit * rows for s, rows in zip(spaces, loads, strict=True)])
        solution = np.zeros_like(load)
        for case in range(load.shape[1]):
            size = parallel.largest(
                self.comm, np.nan_to_num(abs(load[:, case]), nan=np.inf).max(initial=0)
            )
            if not np.isfinite(size):
                raise SolverError(f"The {self.name} system's load is not finite. Check the units.")
            if size == 0:
                continue
            if not self._ready:
                self._set_up()
                self._ready = True
            solution[:, case] = size * self._solve(load[:, case] / size)
        parts = np.split(solution, np.cumsum([space.owned for space in spaces[:-1]], dtype=int))
        return [space.unit * part for space, part in zip(spaces, parts, strict=True)]


def whole(blocks: Blocks, spaces: Sequence[Space]) -> Floats:
    """The full cell matrices of all the fields, in their spaces' units."""

    def block(i: int, j: int) -> Floats:
        matrix = blocks[i, j] if i <= j else blocks[j, i].swapaxes(1, 2)
        return spaces[i].unit * spaces[j].unit * matrix

    return np.block([[block(i, j) for j in range(len(spaces))] for i in range(len(spaces))])
