"""Which sheets of contours there are, and the fields on each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..results.envelopes import bounds
from ..results.fields import DESIGN, PEAKS
from ..results.members import member_values
from ..results.solved import Solved
from .raster import Raster

SHEETS = {
    "deflection": ("deflection",),
    "moments": ("mxx", "myy", "mxy", "von_mises"),
    "design": DESIGN,
    "shear": ("qx", "qy"),
}
ENDINGS = tuple(f"-{subject}.png" for subject in (*SHEETS, "contact"))
_ONE_END = {"mx_bottom": "max", "my_bottom": "max", "mx_top": "min", "my_top": "min"}


class Field(NamedTuple):
    key: str
    grid: Floats  # (y, x)
    end: str = ""  # of an envelope, "min" or "max"


def of_result(raster: Raster, factors: Floats) -> Iterator[tuple[str, list[Field]]]:
    """Collective. Each sheet's subject and fields."""
    grids = raster.sample(factors)
    for subject, keys in SHEETS.items():
        yield subject, [Field(key, grids[key].copy()) for key in keys]


def of_envelope(raster: Raster, factors: Sequence[Floats]) -> Iterator[tuple[str, list[Field]]]:
    """Collective. The same of an envelope."""
    (least, _), (greatest, _) = bounds(raster.grids(row) for row in factors)
    grids = {"max": greatest, "min": least}
    for subject, keys in SHEETS.items():
        ends = [(key, end) for key in keys[:2] for end in grids]
        ends = list(_ONE_END.items()) if keys == DESIGN else ends
        yield subject, [Field(key, grids[end][PEAKS.index(key)].copy(), end) for key, end in ends]


def soil_pressure(raster: Raster, solved: Solved, factors: Floats) -> Floats:
    """Collective. (y, x) modulus × (w − g) of soil that cannot pull, and NaN off it."""
    mesh, ground = solved.fields.mesh, member_values(solved) @ factors
    deflection, pressure = raster.own(factors)[0], np.full(len(raster.cell), np.nan)
    for soil in solved.members.contacts:
        covered = np.zeros(mesh.cell_count)
        for rule in soil.rules:
            np.add.at(
                covered, solved.fields.index.cells[rule.batch][rule.rows], rule.weights.sum(1)
            )
        on = (covered > mesh.areas / 2)[raster.cell]
        own = soil.modulus * (deflection[on] - ground[soil.ground])
        pressure[on] = own + np.nan_to_num(pressure[on]).clip(0)
    return raster.spread(pressure)
