"""Where a column stands, and its shape."""

from .placed import OnArea
from .selectors import Area
from .values import Name, Point, Sides


class Footprint(OnArea):
    name: Name | None = None
    at: Point
    size: Sides

    @property
    def footprint(self) -> Area:
        """The rectangle of `size` centred on `at`."""
        (x, y), (a, b) = self.at, (self.size[0] / 2, self.size[1] / 2)
        return Area(((x - a, y - b), (x + a, y - b), (x + a, y + b), (x - a, y + b)))
