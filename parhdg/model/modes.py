"""The [vibration] and [buckling] tables."""

from .table import Table
from .values import Count


class Vibration(Table):
    modes: Count = 6

    def check(self, load_cases: list[str], has_density: bool) -> None:
        """Raise BadKeyError unless the rest of the case has what this table needs."""


class Buckling(Table):
    modes: Count = 3
