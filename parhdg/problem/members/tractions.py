"""Where the tractions of [[buckling.edge]] act. They travel as a member, but add no stiffness."""

from typing import ClassVar

import numpy as np

from ...arrays import place
from ...errors import InputError
from ...mesh.clip import along_sides
from ...mesh.pieces import Pieces
from ..mechanisms import Motions
from .attached import Attached
from .member import Member, Site


class Tractions(Member):
    """An entry is ("edge", its index), or ("plate", its number) for each plate after the first."""

    stiffens: ClassVar[bool] = False

    def place(self, site: Site) -> None:
        mesh, buckling = site.mesh, site.case.buckling
        for index, edge in enumerate(buckling.edge if buckling else ()):
            with site.messages.about(f"buckling.edge[{index + 1}].on"):
                sides = site.picker.edges(edge.on)
                if len(inner := sides[mesh.twin[sides] >= 0]):
                    where = place(mesh.segments(inner)[0].mean(axis=0))
                    raise InputError(f"a traction acts on the boundary, but {where} is inside.")
            self.add(("edge", index), along_sides(mesh, sides))
        for plate in range(1, mesh.plates.max() + 1) if self.entries else ():
            self.add(("plate", plate), Pieces(np.flatnonzero(mesh.plates == plate)))

    def of(self, kind: str) -> list[Pieces]:
        return [pieces for (own, _), pieces in self if own == kind]

    def restrain(self, motions: Motions) -> None:
        """They hold nothing."""

    def attach(self, to: Attached) -> None:
        """They act in the plane alone."""
