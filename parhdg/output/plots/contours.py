"""Filled contours of each result."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import distance_transform_edt

from ...analysis.sketch import Sketch
from ...analysis.solution import Result
from ...arrays import Floats
from ...model.case import Case
from ..places import rounded_place
from ..raster import Raster
from . import plan
from .canvas import INK, heading, label, png, styled
from .model import draw_columns

_TITLES = {
    "deflection": "Deflection, positive along the load",
    "mxx": "Mxx, sagging positive",
    "myy": "Myy, sagging positive",
    "mxy": "Mxy",
    "von_mises": "Surface von Mises stress",
    "qx": "Qx",
    "qy": "Qy",
}
_SHEETS = {
    "deflection": ("deflection",),
    "moments": ("mxx", "myy", "mxy", "von_mises"),
    "shear": ("qx", "qy"),
}
_LIKE = ({"mxx", "myy", "mxy"}, {"qx", "qy"})  # one is round-off if it is tiny beside the others


def colour_limits(values: Floats, least: float, most: float) -> tuple[float, float]:
    """The extremes, unless one is a narrow peak that would leave the rest in one colour."""
    if not values.size:
        return least, most
    low, high = np.percentile(values, [0.5, 99.5])
    slack = 0.5 * (high - low) or np.inf
    return low if low - least > slack else least, high if most - high > slack else most


class Contours:
    def __init__(self, case: Case, sketch: Sketch, raster: Raster) -> None:
        self.case, self.sketch, self.raster = case, sketch, raster
        self.plate = plan.path_of(plan.enclosed(sketch.outline))
        # Colour spreads from the nearest point of the plate, and the outline then cuts it off.
        nearest = distance_transform_edt(
            ~raster.on_plate, return_distances=False, return_indices=True
        )
        self.nearest = tuple(np.pad(index, 1, "edge") for index in nearest)
        self.x, self.y = (
            np.concatenate([[raster.bounds[axis]], centres, [raster.bounds[axis + 2]]])
            for axis, centres in enumerate((raster.x, raster.y))
        )

    def draw(self, result: Result, values: dict[str, Floats]) -> Iterator[tuple[str, bytes]]:
        """Each sheet's subject and picture."""
        for subject, keys in _SHEETS.items():
            yield subject, self._sheet(subject, keys, result, values)

    @styled()
    def _sheet(
        self, subject: str, keys: Sequence[str], result: Result, values: dict[str, Floats]
    ) -> bytes:
        title = heading(self.case.title, f"{subject}, {label(result.name, 24)}")
        sheet = plan.Sheet(self.raster.bounds, title, len(keys), beside=1.0)
        for axes, key in zip(sheet.panels, keys, strict=True):
            axes.set_title(_TITLES[key], loc="left", y=1)
            note = self._fill(sheet, axes, key, result, values[key])
            self._draw_structure(axes)
            plan.caption(axes, "\n".join(self._marks(axes, result, key)) + note)
        return png(sheet.figure)

    def _fill(self, sheet: plan.Sheet, axes: Axes, key: str, result: Result, grid: Floats) -> str:
        """Draw the colours and their bar, and say if they stop short of the extremes."""
        least, most = (result.extremes[key][end]["value"] for end in ("min", "max"))
        low, high = colour_limits(grid[self.raster.on_plate], least, most)
        cut = low > least, high < most
        peers = next((keys for keys in _LIKE if key in keys), {key})
        size = max(abs(end["value"]) for peer in peers for end in result.extremes[peer].values())
        if high - low <= 1e-6 * size:  # constant
            middle = (low + high) / 2
            step = 1e-3 * size or 1.0
            levels, cut = np.array([middle - step, middle + step]), (False, False)
        else:
            low = 0 if -2e-3 * high < low < 0 else low  # a supported edge is not exactly at 0
            high = 0 if 0 < high < -2e-3 * low else high
            levels = np.asarray(MaxNLocator(14, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
            cut = cut[0] and levels[0] > least, cut[1] and levels[-1] < most
        bands = (levels[1:] + levels[:-1]) / 2
        inside = np.clip(grid[self.nearest], bands[0], np.inf if cut[1] else bands[-1])
        if cut[0]:
            inside = np.minimum(grid[self.nearest], inside)
        filled = axes.contourf(
            self.x,
            self.y,
            np.nan_to_num(inside),
            levels,
            colors=_colours(key, levels, cut),
            extend=("neither", "min", "max", "both")[cut[0] + 2 * cut[1]],
        )
        filled.set_clip_path(self.plate, axes.transData)
        ticks = levels[:: max(1, round(len(levels) * 0.25 / sheet.size[1] + 0.3))]
        bar = sheet.figure.colorbar(filled, sheet.bar_beside(axes), ticks=ticks, format="%.6g")
        bar.ax.tick_params(labelsize=8)
        return "\nNarrow peaks lie beyond the colour scale." if any(cut) else ""

    def _draw_structure(self, axes: Axes) -> None:
        plan.strokes(axes, self.sketch.outline, color=INK, linewidth=0.7)
        for support, segments in zip(self.case.support, self.sketch.supports, strict=True):
            if support.kind not in ("free", "symmetry"):
                plan.strokes(axes, segments, color=INK, linewidth=2)
        draw_columns(axes, self.case)

    def _marks(self, axes: Axes, result: Result, key: str) -> Iterator[str]:
        bounds = self.raster.bounds
        for end, marker, symbol in (("max", "^", "△"), ("min", "v", "▽")):
            found = result.extremes[key][end]
            axes.plot(*found["at"], marker, color="white", mec=INK, ms=7, zorder=9)
            yield f"{symbol} {end} {found['value']:.4g} at {rounded_place(found['at'], bounds)}"


def _colours(key: str, levels: Floats, cut: tuple[bool, bool]) -> Floats:
    """Blue below zero and red above it, with the darkest for what lies beyond the scale."""
    bands = (levels[1:] + levels[:-1]) / 2
    if key == "von_mises" or levels[0] > 0 or levels[-1] < 0:
        scale, shades = colormaps["YlOrRd"], np.linspace(0.03, 0.87, len(bands))
    else:
        reach = np.where(bands < 0, -levels[0], levels[-1])
        reach = np.maximum(reach, abs(levels).max() / 2)
        scale, shades = colormaps["RdBu_r"], 0.5 + 0.43 * bands / reach
    return scale(np.concatenate([[0.0] * int(cut[0]), shades, [1.0] * int(cut[1])]))
