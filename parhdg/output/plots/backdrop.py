"""What all sheets of one plate have in common: axes, outline, walls, beams, hinges and columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.patches import PathPatch
from PIL import Image

from ...arrays import Flags, Floats, Ints
from ..raster import Raster
from . import plan
from .canvas import DPI, styled


@dataclass
class Structure:
    """Each array of lines is (segments, 2, 2)."""

    title: str
    columns: list[Floats]  # each footprint's corners
    outline: Floats
    walls: Floats
    beams: Floats
    hinges: Floats


class Backdrop:
    """A sheet of so many panels, in pixels from its top left."""

    @styled()
    def __init__(self, structure: Structure, raster: Raster, panels: int) -> None:
        sheet = plan.Sheet(raster.bounds, "", panels, beside=1.0)
        sheet.figure.set_dpi(DPI)
        axes, *others = sheet.panels
        # Ink is grey and the plate yellow, so the red has the one and the blue tells the other.
        plate = plan.path_of(plan.enclosed(structure.outline))
        axes.add_artist(PathPatch(plate, facecolor=(1, 1, 0), linewidth=0))
        plan.joined(axes, structure.outline, color="black", linewidth=0.7)
        plan.joined(axes, structure.walls, color="black", linewidth=2)
        plan.joined(axes, structure.beams, color="black", linewidth=1, dashes=(5, 2))
        plan.joined(axes, structure.hinges, color="black", linewidth=1.2, dashes=(1, 1.5))
        axes.add_collection(PolyCollection(structure.columns, color="black", lw=0.8, zorder=5))
        for other in others:
            other.set_visible(False)
        canvas = FigureCanvasAgg(sheet.figure)
        canvas.draw()
        pixels = np.asarray(canvas.buffer_rgba())

        boxes = np.array([each.bbox.extents for each in sheet.panels])
        corners = np.column_stack([boxes[:, 0], len(pixels) - boxes[:, 3]])
        self.corners: Ints = corners.round().astype(int)
        (x, y), (width, height) = self.corners[0], (boxes[0, 2:] - boxes[0, :2]).astype(int)
        self.page = pixels[..., 0].copy()  # from black, 0, to white
        left, below = min(x, round(0.85 * DPI)), round(0.27 * DPI)
        tile = self.page[y - 9 : y + height + below, x - left : x + width + 9].copy()
        for i, j in self.corners[1:]:
            self.page[j - 9 : j + height + below, i - left : i + width + 9] = tile
        red, _, blue, _ = np.moveaxis(pixels[y : y + height, x : x + width], 2, 0)
        ink = np.rint((255 - red) / 85).astype(np.uint8)
        self.plate = (blue < red // 2) & (ink < 3)
        self.ink = ink * self.plate  # in thirds

        self._to_pixels, self._origin = axes.transData, np.array([x, len(pixels) - y])
        self._box = np.array([self.pixel(raster.bounds[[i, j]]) for i, j in ((0, 3), (2, 1))])
        self._box = (self._box + np.array([[-1], [1]])).clip(0, [width, height])
        self._nearest = _nearest(raster.on_plate)[::-1]

    def pixel(self, point: Sequence[float] | Floats) -> Ints:
        """From a panel's corner."""
        return np.rint((self._to_pixels.transform(point) - self._origin) * [1, -1]).astype(int)

    def enlarged(self, grid: Floats) -> Floats:
        """A field of the raster, on the pixels of a panel."""
        (left, top), (right, bottom) = self._box
        image = Image.fromarray(grid.astype(np.float32).ravel()[self._nearest])
        values = np.zeros(self.plate.shape, np.float32)
        values[top:bottom, left:right] = image.resize(
            (right - left, bottom - top), Image.Resampling.BILINEAR
        )
        return values


def _nearest(on_plate: Flags) -> Ints:
    """(y, x) flat positions by which colour spreads a little way off the plate, to be cut there."""
    own = np.arange(on_plate.size).reshape(on_plate.shape)
    nearest = np.pad(np.where(on_plate, own, -1), 1, constant_values=-1)
    inner = nearest[1:-1, 1:-1]
    for _ in range(4):
        around = nearest[:-2, 1:-1], nearest[2:, 1:-1], nearest[1:-1, :-2], nearest[1:-1, 2:]
        np.copyto(inner, np.maximum.reduce(around), where=inner < 0)
    return np.where(inner < 0, own, inner)
