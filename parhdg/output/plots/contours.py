"""Filled contours of each result."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from scipy.ndimage import distance_transform_edt

from ...arrays import Floats
from ...model.case import Case
from ...problem.outlines import Outlines
from ...results.result import Result
from ..places import rounded_place
from ..raster import Raster
from . import plan
from .canvas import INK, heading, label, png, styled
from .model import draw_columns
from .scale import Scale

_TITLES = {
    "deflection": "Deflection",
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
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LIKE = ({"mxx", "myy", "mxy"}, {"qx", "qy"})  # one is round-off if it is tiny beside the others


class Contours:
    def __init__(self, case: Case, outlines: Outlines, raster: Raster) -> None:
        self.case, self.raster = case, raster
        held = [
            segments
            for support, segments in zip(case.support, outlines.supports, strict=True)
            if support.kind not in ("free", "symmetry")
        ]
        self.held = plan.chained(np.concatenate([np.zeros((0, 2, 2)), *held]))
        self.outline = plan.chained(outlines.outline)
        self.plate = plan.path_of(plan.enclosed(outlines.outline))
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
        peers = next((keys for keys in _LIKE if key in keys), {key})
        size = max(abs(end["value"]) for peer in peers for end in result.extremes[peer].values())
        scale = Scale.fitting(grid[self.raster.on_plate], least, most, size)
        unit = 10.0**scale.exponent
        levels = scale.levels / unit
        filled = axes.contourf(
            self.x,
            self.y,
            scale.within(grid[self.nearest]) / unit,
            levels,
            colors=scale.colours(signed=key != "von_mises"),
            extend=("neither", "min", "max", "both")[scale.below + 2 * scale.above],
        )
        filled.set_clip_path(self.plate, axes.transData)
        every = int(np.ceil(len(levels) * 0.2 / sheet.size[1]))
        ticks = levels[np.argmin(abs(levels)) % every :: every]
        bar = sheet.figure.colorbar(filled, sheet.bar_beside(axes), ticks=ticks, format="%.8g")
        bar.ax.tick_params(labelsize=8)
        if scale.exponent:
            power = str(scale.exponent).translate(_RAISED)
            bar.ax.set_title(f"×10{power}", size=9, loc="left", y=1 + 0.05 * scale.above)
        return "\nNarrow peaks lie beyond the colour scale." * (scale.below or scale.above)

    def _draw_structure(self, axes: Axes) -> None:
        axes.plot(*self.outline, color=INK, linewidth=0.7)
        axes.plot(*self.held, color=INK, linewidth=2)
        draw_columns(axes, self.case)

    def _marks(self, axes: Axes, result: Result, key: str) -> Iterator[str]:
        bounds = self.raster.bounds
        for end, marker, symbol in (("max", "^", "△"), ("min", "v", "▽")):
            found = result.extremes[key][end]
            axes.plot(*found["at"], marker, color="white", mec=INK, ms=7, zorder=9)
            yield f"{symbol} {end} {found['value']:.5g} at {rounded_place(found['at'], bounds)}"
