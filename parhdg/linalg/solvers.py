"""The linear solver for each system, by method. It is freed when its `with` block ends."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from . import stack
from .space import Space
from .system import System
from .traces import Spaces


@dataclass
class Solvers:
    spaces: Spaces
    method: str
    tolerance: float

    @contextmanager
    def system(self, name: str, fields: Sequence[Space]) -> Iterator[System]:
        """The "Poisson", "saddle-point" or "coupled" system on these spaces."""
        petsc = stack.petsc()
        if petsc is None or (self.method == "direct" and not petsc.mumps):
            from .direct import ScipyDirect

            yield ScipyDirect(fields, name)
            return
        from .iterative import iterative
        from .mumps import Mumps
        from .session import Session

        with Session() as session:
            yield (
                Mumps(session, fields, name)
                if self.method == "direct"
                else iterative(session, self.spaces, name, fields, self.method, self.tolerance)
            )
