"""The bands and colours in which a field is drawn."""

from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator

from ...arrays import Floats

_BANDS = 20
_NEARLY_ZERO = 2e-3  # of the other end: the deflection on a supported edge is not exactly 0


@dataclass(frozen=True)
class Scale:
    levels: Floats
    below: bool = False  # the field goes on beyond the first level
    above: bool = False

    @classmethod
    def fitting(cls, samples: Floats, least: float, most: float, size: float) -> "Scale":
        """From `least` to `most`, unless one is a narrow peak that would leave the rest in one
        colour. Differences that are tiny beside `size` are taken for round-off.
        """
        if most - least <= 1e-6 * size:
            middle = (least + most) / 2 if abs(most) > 1e-6 * size else 0.0
            return cls(middle + np.array([-1, 1]) * (1e-3 * size or 1.0))
        low, high = np.percentile(samples, [0.5, 99.5]) if samples.size else (least, most)
        slack = max(0.5 * (high - low), 1e-6 * size)
        flat = high - low <= 1e-6 * size
        below, above = low - least > slack and not flat, most - high > slack and not flat
        low, high = low if below else least, high if above else most
        low = 0 if -_NEARLY_ZERO * high < low < 0 else low
        high = 0 if 0 < high < -_NEARLY_ZERO * low else high
        levels = np.asarray(MaxNLocator(_BANDS, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
        return cls(levels, bool(below and least < levels[0]), bool(above and most > levels[-1]))

    @property
    def _middles(self) -> Floats:
        return (self.levels[1:] + self.levels[:-1]) / 2

    @property
    def exponent(self) -> int:
        """The multiple of 3 that leaves the levels between 1 and 1000."""
        return 3 * int(np.log10(abs(self.levels).max()) // 3)

    def shades(self) -> Floats:
        """Each band's, from blue at 0 to red at 1; darkest for what lies beyond the levels."""
        first, last = self.levels[[0, -1]]
        if first <= 0 <= last:
            reach = np.maximum(np.where(self._middles < 0, -first, last), max(-first, last) / 2)
            shades = 0.5 + 0.43 * self._middles / reach
        else:
            shades = np.linspace(0.53, 0.93, len(self._middles)) - 0.46 * (last < 0)
        low, high = 0.45 if first >= 0 else 0.0, 0.55 if last <= 0 else 1.0
        return np.concatenate([[low] * self.below, shades, [high] * self.above])
