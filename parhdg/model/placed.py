"""What the entries that stand somewhere on the plate have in common."""

from .selectors import Line, On
from .table import BadKeyError, Table


class Placed(Table):
    """An entry with an `on`. Its role is all that the plan and the mesher need to know of it."""

    @property
    def role(self) -> str:
        """What `on` stands for: the mesh's "edges", "lines" that may cross cells, or an "area"."""
        raise NotImplementedError


class OnEdges(Placed):
    @property
    def role(self) -> str:
        return "edges"


class OnArea(Placed):
    @property
    def role(self) -> str:
        return "area"


def refuse_lines(on: On | None, what: str) -> None:
    if any(isinstance(selector, Line) for selector in on or ()):
        raise BadKeyError("on", f"{what} needs an area, not a line: a box, a polygon or a group.")
