"""The system that is left on the edges between the ranks, or on one rank between its halves."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg import get_lapack_funcs

from .. import parallel
from ..arrays import Floats, Ints
from ..parallel import Comm

if TYPE_CHECKING:
    from .session import Session


class Seam:
    """Each call is collective. Arrays have a row for each of this rank's unknowns in it."""

    def __init__(self, comm: Comm, names: Ints, edges: Ints) -> None:
        """The unknowns' `names` and `edges` are numbers that mean the same on all ranks.

        Rows go edge by edge: MUMPS is several times slower if the two of a pivot lie far apart.
        """
        gathered = comm.allgather(np.stack([names, edges]))
        names, edges = np.hstack(gathered)
        _, first, number = np.unique(names, return_index=True, return_inverse=True)
        rows = np.argsort(np.argsort(edges[first], kind="stable"))[number]
        self.comm, self.size = comm, len(first)
        self._rows = np.split(rows, np.cumsum([theirs.shape[1] for theirs in gathered])[:-1])
        self._inverse: Callable[[Floats], Floats] = lambda loads: loads

    def factor(self, upper: Floats, session: "Session | None", name: str) -> None:
        """From this rank's share: as a PETSc matrix by MUMPS, or with no `session` by LAPACK."""
        if not self.size:
            return
        if session is None:
            self._factor_densely(upper)
            return
        from .mumps import on_patches

        self._inverse = on_patches(session, self.comm, self._rows, upper, name)

    def _factor_densely(self, upper: Floats) -> None:
        shares = parallel.exchange(self.comm, {0: upper})
        factor, substitute = get_lapack_funcs(("getrf", "getrs"), dtype=float)
        with parallel.together(self.comm):
            if shares:
                matrix = np.zeros((self.size, self.size))
                for rank, share in shares.items():
                    matrix[np.ix_(self._rows[rank], self._rows[rank])] += share
                matrix = matrix + matrix.T
                np.einsum("ii->i", matrix)[...] /= 2
                factors = factor(matrix.T, overwrite_a=True)[:2]
        self._inverse = lambda loads: self.comm.bcast(
            substitute(*factors, loads)[0] if self.comm.rank == 0 else None
        )

    def _summed(self, shares: Floats) -> Floats:
        whole = np.zeros((self.size, *shares.shape[1:]))
        whole[self._rows[self.comm.rank]] = shares
        return parallel.total(self.comm, whole)

    def total(self, shares: Floats) -> Floats:
        return self._summed(shares)[self._rows[self.comm.rank]]

    def solve(self, shares: Floats) -> Floats:
        """From this rank's share of the loads."""
        return self._inverse(self._summed(shares))[self._rows[self.comm.rank]]
