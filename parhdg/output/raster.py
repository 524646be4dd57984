"""The fields on a grid of fixed size, which is all that a plot needs of a plate of any size."""

import numpy as np

from ..arrays import Floats
from ..results.fields import QUANTITIES, Fields

_POINTS = 50_000
_FEWEST = 60  # across a long, thin plate


class Raster:
    """Collective. The centres of a grid of rectangles that covers the bounding box."""

    def __init__(self, fields: Fields, bounds: Floats) -> None:
        self.bounds = bounds
        width, height = bounds[2:] - bounds[:2]
        columns = int(np.clip((_POINTS * width / height) ** 0.5, _FEWEST, _POINTS // _FEWEST))
        self.x, self.y = (
            low + (np.arange(count) + 0.5) / count * (high - low)
            for low, high, count in zip(
                bounds[:2], bounds[2:], (columns, _POINTS // columns), strict=True
            )
        )
        points = np.stack(np.meshgrid(self.x, self.y), axis=-1).reshape(-1, 2)
        self._fields, self._located = fields, fields.locate(points, reach=0)
        self.on_plate = self._located.sharing.reshape(len(self.y), len(self.x)) > 0

    def sample(self, factors: Floats) -> dict[str, Floats]:
        """Collective. (y, x) each quantity, NaN off the plate."""
        values = self._fields.at(self._located, factors)
        return dict(zip(QUANTITIES, values.T.reshape(-1, *self.on_plate.shape), strict=True))
