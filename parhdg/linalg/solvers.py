"""The linear solver for each system, by method. It is freed when its `with` block ends."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from . import stack
from .space import Space
from .system import System
from .traces import Spaces

if TYPE_CHECKING:
    from .session import Session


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
        from .mumps import Mumps
        from .session import Session

        with Session() as session:
            yield (
                Mumps(session, fields, name)
                if self.method == "direct"
                else self._krylov(session, name, fields)
            )

    def _krylov(self, session: "Session", name: str, fields: Sequence[Space]) -> System:
        from .coupled import Coupled
        from .staged import Poisson, Saddle, SchurCG

        spaces, tolerance = self.spaces, self.tolerance
        if name == "Poisson":
            return Poisson(session, spaces.coarse_w(fields[0]), tolerance)
        if name == "coupled":
            _, rotation, p, w, _ = fields
            coarse = spaces.coarse_rotation(rotation), spaces.coarse_p(p), spaces.coarse_w(w)
            return Coupled(session, fields, coarse, tolerance)
        pair = spaces.coarse_rotation(fields[0]), spaces.coarse_p(fields[1])
        if self.method == "schur-cg":
            return SchurCG(session, pair, tolerance, spaces.conditions.p_floats)
        return Saddle(session, pair, tolerance)
