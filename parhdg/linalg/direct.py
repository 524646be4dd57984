"""Factorisations of the whole trace system that pivot; SciPy's serves where there is no MUMPS."""

from abc import abstractmethod
from collections.abc import Callable, Sequence

import numpy as np
from scipy.sparse import csc_matrix

from .. import parallel
from ..arrays import Floats, Ints
from ..errors import SolverError
from .space import Space
from .system import Blocks, System, largest_of_columns, whole

_REFINEMENTS = 6
LAST_CORRECTION = 1e-6  # relative to the solution: more than this is no accurate solution


class Joined:
    """Several spaces in one vector: each rank has its rows of the first, then of the next."""

    def __init__(self, spaces: Sequence[Space]) -> None:
        self.spaces = spaces
        counts = np.stack([np.diff(space.starts) * space.block for space in spaces], axis=1)
        self.starts = np.concatenate([[0], np.cumsum(counts.sum(axis=1))])

    def by_edge(self) -> Ints:
        """This rank's rows, in an order that keeps those of one edge together."""
        sides = []
        for space in self.spaces:
            side = np.zeros(len(space.numbers()), int)
            side[space.local[1]] = np.arange(len(space.node)) * (space.turn is None)
            sides.append(np.repeat(side[: space.nodes], space.block))
        return np.argsort(np.concatenate(sides), kind="stable")

    def rows(self, order: Ints | None = None) -> list[Ints]:
        """Collective. For each batch, (cells, traces of all spaces) global rows, or -1.

        Each rank may put its own rows in another `order`.
        """
        first, last = self.starts[self.spaces[0].comm.rank :][:2]
        rows = first + (np.arange(last - first) if order is None else np.argsort(order))
        parts = np.split(rows + 1.0, np.cumsum([s.sizes[0] for s in self.spaces[:-1]], dtype=int))
        spread = [s.spread(part[:, None]) for s, part in zip(self.spaces, parts, strict=True)]
        return [np.hstack(own)[..., 0].astype(int) - 1 for own in zip(*spread, strict=True)]


class Direct(System):
    def __init__(self, spaces: Sequence[Space], name: str) -> None:
        super().__init__(spaces, name)
        self.joined = Joined(spaces)

    @abstractmethod
    def _substitute(self, loads: Floats) -> Floats:
        """Apply the inverse factors to (rows, loads)."""

    @abstractmethod
    def _multiply(self, values: Floats) -> Floats:
        """Apply the matrix."""

    def _solve(self, load: Floats) -> Floats:
        return self._solve_many(load[:, None])[:, 0]

    def _solve_many(self, loads: Floats) -> Floats:
        """Refine until the correction stops shrinking. Its size then estimates the error."""
        solution, previous = self._substitute(loads), np.inf
        for _ in range(_REFINEMENTS):
            with np.errstate(all="ignore"):
                correction = self._substitute(loads - self._multiply(solution))
                solution += correction
                sizes = [largest_of_columns(self.comm, each) for each in (correction, solution)]
                change = (sizes[0] / sizes[1]).max()
            if not 1e-10 < change < previous / 2:
                break
            previous = change
        if not change < LAST_CORRECTION:
            raise SolverError(
                f"The {self.name} system is too ill-conditioned to solve: refining the solution "
                f"still changes it by {change:.1e}. Look for cells or stiffnesses that differ by "
                "many orders of magnitude, or for supports that barely hold the plate."
            )
        return solution


class ScipyDirect(Direct):
    """SuperLU on rank 0."""

    def __init__(self, spaces: Sequence[Space], name: str) -> None:
        super().__init__(spaces, name)
        self._rows = self.joined.rows()
        self._entries: list[tuple[np.ndarray, ...]] = []

    def add(self, batch: int, blocks: Blocks, shifts: Callable[[], Blocks] = dict) -> None:
        dofs = self._rows[batch]
        rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None])
        kept = (rows >= 0) & (columns >= 0)
        self._entries.append((whole(blocks, self.spaces, batch)[kept], rows[kept], columns[kept]))

    def _set_up(self) -> None:
        from scipy.sparse.linalg import splu

        gathered = parallel.exchange(self.comm, {0: self._entries})
        self._entries = []
        with parallel.together(self.comm):
            if self.comm.rank == 0:
                entries = [entry for entries in gathered.values() for entry in entries]
                values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
                self._matrix = csc_matrix(
                    (values, (rows, columns)), shape=(self.joined.starts[-1],) * 2
                )
                self._scale = _equilibrated(self._matrix)[:, None]
                scaled = self._matrix.multiply(self._scale.T).multiply(self._scale).tocsc()
                options = {"SymmetricMode": True, "Equil": False}
                try:
                    self._factors = splu(scaled, "MMD_AT_PLUS_A", 1e-4, options=options)
                except RuntimeError as error:
                    raise SolverError(f"The {self.name} system: {error}.") from None

    def _on_rank_0(self, operation: Callable[[Floats], Floats], values: Floats) -> Floats:
        parts = list(parallel.exchange(self.comm, {0: values}).values())
        result = (
            np.split(operation(np.concatenate(parts)), self.joined.starts[1:-1]) if parts else []
        )
        return parallel.exchange(self.comm, dict(enumerate(result)))[0]

    def _substitute(self, loads: Floats) -> Floats:
        return self._on_rank_0(lambda b: self._scale * self._factors.solve(self._scale * b), loads)

    def _multiply(self, values: Floats) -> Floats:
        return self._on_rank_0(lambda x: self._matrix @ x, values)


def _equilibrated(matrix: csc_matrix) -> Floats:
    """A symmetric scaling that brings each row's largest entry near 1 (Ruiz's iteration)."""
    sizes, rows, starts = abs(matrix.data), matrix.indices, matrix.indptr[:-1]
    scale = np.ones(len(starts))
    for _ in range(8):
        scale /= np.sqrt(np.maximum.reduceat(sizes * scale[rows], starts) * scale)
    return scale
