"""The linear solver for each system, by method."""

from contextlib import ExitStack

from ..linalg import stack
from ..linalg.space import Space
from ..linalg.system import Blocks, System
from . import weights
from .spaces import Spaces


class Solvers(ExitStack):
    """Frees the solvers that it has made when it closes."""

    def __init__(self, spaces: Spaces, method: str, tolerance: float) -> None:
        super().__init__()
        self.spaces, self.method, self.tolerance = spaces, method, tolerance
        self.petsc = stack.petsc()
        if self.petsc:
            from ..linalg.session import Session

            self.session = self.enter_context(Session())

    def direct(self, spaces: list[Space], name: str) -> System:
        if self.petsc and self.petsc.mumps:
            from ..linalg.mumps import Mumps

            return Mumps(self.session, spaces, name)
        from ..linalg.direct import ScipyDirect

        return ScipyDirect(spaces, name)

    def poisson(self, w: Space) -> System:
        if self.method == "direct":
            return self.direct([w], "Poisson")
        from ..linalg.krylov import Poisson

        return Poisson(self.session, self.spaces.coarse(w, 1, False), self.tolerance)

    def saddle(self, rotation: Space, p: Space) -> System:
        if self.method == "direct":
            return self.direct([rotation, p], "saddle-point")
        from ..linalg.krylov import Saddle
        import numpy as np

        S = Saddle(
            self.session,
            [self.spaces.coarse(rotation, 2, False), self.spaces.coarse(p, 1, True)],
            self.tolerance,
            self.spaces.facts.multipliers,
        )
        add = S.add

        def diag(v):
            M = np.zeros(v.shape + v.shape[-1:])
            np.einsum("cii->ci", M)[...] = v
            return M

        def new(i, blocks):
            b = self.spaces.batches[i]
            reach = self.spaces.conditions.reach[b.side_numbers]
            add(i, blocks, diag(weights.rotation_penalty(b, reach)), diag(weights.p_mass(b, reach)))

        S.add = new
        return S

    def coupled(self, spaces, beds) -> System:
        return self.direct(spaces, "coupled")
