"""Which cells to split, and how far to grade towards each singular point."""

import numpy as np

from ...arrays import Flags, Floats, Ints
from ...mesh.locate import Locator
from ...mesh.polygons import Mesh
from ...plan.singular import Singular
from .needs import Needs
from .step import exponents

_FAR_LONGER = 16


class Marks:
    """`needs` are in the order of the mesh's cells, and no cell may be smaller than `tiny`."""

    def __init__(self, mesh: Mesh, needs: Needs, singular: Singular, tiny: float) -> None:
        self.needs, self.locator = needs, Locator(mesh)
        self.size, power = self.locator.size, 2 * exponents(singular)
        point, cell = self.locator.find(singular.points, 1e-3)
        frozen = self.size < 2 * tiny
        lasting = 1.0 * frozen
        lasting[cell] = (tiny / self.size[cell]).clip(max=1) ** power[point]
        sent = _sent(needs, frozen, lasting)
        #: (cells,) how many times too large each one's error is
        self.excess = np.maximum(np.maximum(needs.own, needs.layer), sent)
        self.cells = (self.excess > 1) & ~frozen
        self.layers = (needs.layer > 1) | (sent > 1) & (needs.layer_sent > needs.sent)

        reach, worst = np.zeros(len(singular)), needs.points.copy()
        np.maximum.at(reach, point, self.size[cell])
        np.maximum.at(worst, point, (self.excess * self.cells)[cell])
        self.cells[cell] = False
        graded = (worst > 0) & (reach >= 2 * tiny)
        shrink = ((2 * worst) ** (1 / power.clip(0.2))).clip(2, 4096)
        #: the singular points to grade towards, and the sizes that they need
        self.points, self.sizes = singular.points[graded], (reach / shrink)[graded].clip(tiny)

        self.stuck: Floats | None = None  # a place that needs cells smaller than `tiny`
        weight = np.maximum(self.excess, needs.sent) * frozen
        if (worst * ~graded).any():
            self.stuck = singular.points[(worst * ~graded).argmax()]
        elif weight.max() > 1 or weight.sum() > 0.1 * needs.sent.sum():
            self.stuck = self._middles(weight.argmax())

    def _middles(self, cells: Ints | np.intp) -> Floats:
        return (self.locator.low + self.locator.high)[cells] / 2

    @property
    def stubborn(self) -> Flags:
        """(cells,) those marked for an error of their own that a higher degree hardly lessens."""
        return self.cells & self.needs.slow & (self.needs.own > 1)

    def pass_to_long_cells(self) -> None:
        """Beside a far longer cell, as where strips meet, a cell shows the other's error.

        If that is all that it has, splitting it would only bring it out.
        """
        cells = np.flatnonzero(self.cells & (self.needs.own > 1))
        point, near = self.locator.find(self._middles(cells), 0.5 / _FAR_LONGER)
        longer = self.size[near] > _FAR_LONGER * self.size[cells[point]]
        short, long = cells[point[longer]], near[longer]
        np.maximum.at(self.excess, long, self.excess[short])
        self.cells[short[self.needs.slow[short]]] = False
        self.cells[long], self.needs.change[long] = True, np.eye(2)


def _sent(needs: Needs, frozen: Flags, lasting: Floats) -> Floats:
    """(cells,) over 1 for the fewest cells without which the sums would be small enough.

    They need not be much smaller than what is `lasting` of each share in any case.
    """
    shares = needs.sent + needs.layer_sent
    if needs.largest_sum <= 1:
        return np.zeros(len(shares))
    target = max(shares.sum() / needs.largest_sum, 0.3 * shares @ lasting)
    ordered = np.sort(shares[~frozen])
    stay = np.searchsorted(np.cumsum(ordered), max(0.7 * target, 0.02 * ordered.sum()))
    if ordered.sum() <= target or stay == len(ordered):
        return np.zeros(len(shares))
    excess = np.maximum(shares * (len(ordered) - stay) / target / 4, 1.01)
    return np.where(shares >= ordered[stay], excess, 0)
