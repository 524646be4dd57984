"""The cells that take a region's material."""

import numpy as np

from ..arrays import Flags
from ..errors import InputError
from ..mesh.select import Picker
from ..messages import Messages
from ..model.case import Region


def cells_of(region: Region, picker: Picker, messages: Messages) -> Flags:
    """(cells,) those that lie in it with their greater part."""
    mesh, pieces = picker.mesh, picker.area(region.on)
    inside = np.bincount(pieces.cells, pieces.measures(mesh), mesh.cell_count)
    chosen = inside > (0.5 - 1e-9) * mesh.areas
    if not chosen.any():
        raise InputError("it covers less than half of every cell. Use a finer mesh.")
    misplaced = abs(inside - chosen * mesh.areas).sum() / inside.sum()
    if misplaced > 1e-3:
        messages.warn(
            "the mesh does not follow this region, so each cell has the material of its "
            f"greater part, which misplaces {misplaced:.1%} of the region's area."
        )
    return chosen
