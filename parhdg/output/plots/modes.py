"""A sheet of mode shapes, all on one scale from −1 to 1."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from scipy.ndimage import distance_transform_edt

from ...arrays import Floats
from ...results.modes import Mode
from ..raster import Raster
from . import plan
from .backdrop import Structure
from .canvas import INK, heading, png, styled

_WIDTH, _TALLEST, _GAP, _TITLE, _HEADING, _KEY = 10.0, 3.6, 0.25, 0.45, 0.5, 0.75  # inches
_SLENDEREST = 10  # a plate more slender than this is drawn wider than it is
_BANDS = 21  # an odd number, so that the nodal lines are white
_LINES: dict[str, dict[str, Any]] = {
    "outline": {"linewidth": 0.7},
    "walls": {"linewidth": 1.6},
    "beams": {"linewidth": 1, "dashes": (5, 2)},
    "hinges": {"linewidth": 1.2, "dashes": (1, 1.5)},
}


@styled()
def draw_modes(
    structure: Structure, raster: Raster, title: str, modes: Sequence[Mode], grids: Sequence[Floats]
) -> bytes:
    """`grids` are the modes' deflections on the raster."""
    low, high = raster.bounds[:2], raster.bounds[2:]
    margin = 0.03 * np.minimum((high - low).max(), 3 * (high - low))
    true = np.divide(*(high - low + 2 * margin))
    aspect = float(np.clip(true, 1 / _SLENDEREST, _SLENDEREST))
    figure, boxes, key = _layout(len(modes), aspect)
    stretched = f" ({'xy'[int(true > 1)]} is stretched)" * bool(aspect != true)
    top = 1 - 0.15 / figure.get_figheight()
    figure.suptitle(heading(structure.title, title.lower() + stretched), x=0.02, y=top, ha="left")

    plate = plan.path_of(plan.enclosed(structure.outline))
    lines = {kind: plan.chained(getattr(structure, kind)) for kind in _LINES}
    # Colour spreads from the nearest point of the plate, and the outline then cuts it off.
    nearest = distance_transform_edt(~raster.on_plate, return_distances=False, return_indices=True)
    for number, (mode, grid, box) in enumerate(zip(modes, grids, boxes, strict=True), 1):
        axes = figure.add_axes(box)
        image = axes.imshow(
            grid[tuple(nearest)],
            colormaps["RdBu_r"].resampled(_BANDS),
            aspect="auto",
            interpolation="bilinear",
            interpolation_stage="data",
            vmin=-1,
            vmax=1,
            origin="lower",
            extent=(low[0], high[0], low[1], high[1]),
        )
        image.set_clip_path(plate, axes.transData)
        for kind, style in _LINES.items():
            axes.plot(*lines[kind], color=INK, **style)
        axes.add_collection(PolyCollection(structure.columns, color=INK, linewidth=0.8))
        axes.set_xlim(low[0] - margin[0], high[0] + margin[0])
        axes.set_ylim(low[1] - margin[1], high[1] + margin[1])
        axes.set_axis_off()
        value = f"{mode.key} {mode.value:.5g}" if mode.value else "rigid"
        axes.set_title(f"{number}: {value}", loc="left", y=1)
    bar = figure.colorbar(image, figure.add_axes(key), orientation="horizontal", ticks=[-1, 0, 1])
    bar.set_label("deflection, over the mode's largest displacement")
    return png(figure)


Box = tuple[float, float, float, float]


def _layout(count: int, aspect: float) -> tuple[Figure, list[Box], Box]:
    """The figure, and the places of the panels and of the colour bar."""
    columns = int(np.clip(round((1.5 * count / aspect) ** 0.5), 1, min(count, 5)))
    rows = -(-count // columns)
    width = min((_WIDTH - _GAP) / columns - _GAP, _TALLEST * aspect)
    pitch = np.array([max(width, 1.7) + _GAP, width / aspect + _TITLE])
    inches = np.array([max(columns * pitch[0] + _GAP, 7.5), rows * pitch[1] + _HEADING + _KEY])

    def box(*place: float) -> Box:
        left, bottom, across, up = np.array(place) / np.tile(inches, 2)
        return left, bottom, across, up

    boxes = [
        box(_GAP + column * pitch[0], _KEY + (rows - 1 - row) * pitch[1], width, width / aspect)
        for row, column in (divmod(number, columns) for number in range(count))
    ]
    return Figure(figsize=tuple(inches)), boxes, box(2 * _GAP, 0.5, 3.2, 0.12)
