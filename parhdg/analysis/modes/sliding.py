"""The rigid motions of each plate in its own plane: two translations and a turn."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ... import parallel
from ...arrays import Floats, Ints
from ...hdg.cells import Cells
from ...hdg.dense import inner, transposed
from ...hdg.quadrature import gauss, on_simplices, to_legendre, triangulate
from ...mesh.pieces import Pieces
from ...problem.kinds import Kind
from ..operator import Operator

_SMALLEST_LEVER = 1e-5  # lines of symmetry at a smaller angle count as parallel


class Imbalance(NamedTuple):
    share: float  # of the loads without their signs
    x: float
    y: float
    moment: float


class Sliding:
    """Collective. `others` has the cells of each separate plate after the first."""

    def __init__(self, operator: Operator, others: Sequence[Pieces]) -> None:
        self.comm, self.batches, part = operator.comm, operator.batches, operator.part
        plate, self.count = np.zeros(part.mesh.cell_count, int), 1 + len(others)
        for number, pieces in enumerate(others, 1):
            plate[pieces.cells] = number
        self.plates: list[Ints] = [plate[cells] for cells in self.batches.layout.cells]
        cells = [batch.cells for batch in self.batches]
        area = self._sums([each.area for each in cells])
        middle = self._sums([each.area[:, None] * each.basis.centre for each in cells], 2)
        self.size = np.sqrt(area)
        #: for each batch, (cells, unknowns, 3)
        self.motions = [
            _motions(each, (middle / area[:, None])[at], self.size[at])
            for each, at in zip(cells, self.plates, strict=True)
        ]
        held = []
        for batch, motions in zip(self.batches, self.motions, strict=True):
            n, modes = batch.cells.n, batch.cells.modes
            across = motions[:, 2 * n :].reshape(len(motions), -1, 2, modes, 3)[:, :, 0]
            across = (
                across
                * (part.conditions.kind[batch.side_numbers] == Kind.SYMMETRY)[..., None, None]
            )
            held.append(np.einsum("csmi,csmj->cij", across, across))
        values, vectors = np.linalg.eigh(self._sums(held, 3, 3))
        free = vectors * (values <= _SMALLEST_LEVER**2 * values[:, -1:])[:, None]
        self.free = free @ transposed(free)  # (plates, 3, 3) projects on what symmetry leaves
        self._anchors = self._largest_cells()

    def _sums(self, values: Sequence[Floats], *shape: int) -> Floats:
        """(plates, ...) from each batch's (cells, ...)."""
        sums = np.zeros((self.count, *shape))
        for plates, each in zip(self.plates, values, strict=True):
            np.add.at(sums, plates, each)
        return parallel.total(self.comm, sums)

    def _largest_cells(self) -> list[Ints]:
        """For each batch, its rows among one large cell of each plate."""
        best = [(0.0, -1, -1, -1)] * self.count
        for number, (batch, plates) in enumerate(zip(self.batches, self.plates, strict=True)):
            for plate in np.unique(plates):
                row = int(np.argmax(batch.cells.area * (plates == plate)))
                best[plate] = max(best[plate], (batch.cells.area[row], self.comm.rank, number, row))
        chosen = [max(each)[1:] for each in zip(*self.comm.allgather(best), strict=True)]
        return [
            np.array([row for *at, row in chosen if at == [self.comm.rank, number]], int)
            for number in range(len(self.batches))
        ]

    def balance(self, loads: list[Floats]) -> Imbalance:
        """Collective. Add the inertia that balances loads (cells, unknowns). Gives the worst."""
        works = [load[..., None] * u for load, u in zip(loads, self.motions, strict=True)]
        left = self.free @ self._sums([work.sum(axis=1) for work in works], 3)[..., None]
        sizes = self._sums([abs(work).sum(axis=(1, 2)) for work in works])
        own = [u[:, : 2 * b.cells.n] for b, u in zip(self.batches, self.motions, strict=True)]
        inertia = self.free @ self._sums([inner(u, u) for u in own], 3, 3) @ self.free
        acceleration = np.linalg.pinv(inertia, 1e-12) @ left
        for load, u, plates in zip(loads, own, self.plates, strict=True):
            load[:, : u.shape[1]] -= (u @ acceleration[plates])[..., 0]
        shares = np.linalg.norm(left[..., 0], axis=1) / np.where(sizes > 0, sizes, 1)
        worst = np.argmax(shares)
        shown = left[worst, :, 0] * (abs(left[worst, :, 0]) > 1e-9 * sizes[worst]) + 0.0
        return Imbalance(shares[worst], *(shown * [1, 1, self.size[worst]]))

    def anchor(self, number: int, form: Floats) -> None:
        """Add to a batch's form A springs on the free motions, which balanced loads leave slack."""
        rows, own = self._anchors[number], 2 * self.batches[number].cells.n
        if len(rows):
            free = self.motions[number][rows, :own] @ self.free[self.plates[number][rows]]
            stiffness = np.einsum("cii->c", form[rows, :own, :own]) / own
            form[rows, :own, :own] += stiffness[:, None, None] * free @ np.linalg.pinv(free, 1e-10)


def _motions(cells: Cells, middle: Floats, size: Floats) -> Floats:
    """(cells, unknowns, 3) as a rotation's unknowns. The turn moves points at `size` by 1."""

    def moved(points: Floats) -> Floats:
        """(cells, q, x|y, 3)"""
        x, y = np.moveaxis((points - middle[:, None]) / size[:, None, None], 2, 0)
        return np.stack([x**0, 0 * x, -y, 0 * x, x**0, x], axis=2).reshape(*x.shape, 2, 3)

    points, weights = on_simplices(triangulate(cells.corners), cells.k + 1)
    points, weights = points.reshape(cells.count, -1, 2), weights.reshape(cells.count, -1, 1)
    own = np.einsum("cqn,cqxi->cxni", weights * cells.basis.values(points), moved(points))
    s = 0.5 + (gauss(cells.modes)[0] - 0.5) * cells.direction[..., None]
    along = cells.length[..., None] * cells.tangent
    points = cells.corners[:, :, None] + s[..., None] * along[:, :, None]
    values = moved(points.reshape(cells.count, -1, 2)).reshape(*s.shape, 2, 3)
    traces = np.einsum(
        "mq,csax,csqxi->csami", to_legendre(cells.modes), cells.frame(), values, optimize=True
    )
    return np.hstack([own.reshape(cells.count, -1, 3), traces.reshape(cells.count, -1, 3)])
