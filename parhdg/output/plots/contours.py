"""Filled contours of each result and envelope, with their peaks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Floats
from ..places import rounded_place
from ..raster import Raster
from ..sheets import Field
from ..tables import look_up, text_of
from .backdrop import Backdrop, Structure
from .canvas import heading, label
from .paint import Panel, paint
from .scale import Scale

_TITLES = {
    "deflection": "Deflection",
    "mxx": "Mxx, sagging positive",
    "myy": "Myy, sagging positive",
    "mxy": "Mxy",
    "von_mises": "Surface von Mises stress",
    "qx": "Qx",
    "qy": "Qy",
    "mx_bottom": "Bottom, along x (Wood and Armer)",
    "my_bottom": "Bottom, along y",
    "mx_top": "Top, along x",
    "my_top": "Top, along y",
}
_MOMENTS = {"mxx", "myy", "mxy", "mx_bottom", "my_bottom", "mx_top", "my_top"}
_LIKE = (_MOMENTS, {"qx", "qy"})  # one is round-off if it is tiny beside the others
_SYMBOLS = {"max": "△", "min": "▽"}


class Contours:
    """`results` are those of the summary."""

    def __init__(self, structure: Structure, raster: Raster, results: dict[str, Any]) -> None:
        self._structure, self._raster, self._results = structure, raster, results
        self._backdrops: dict[int, Backdrop] = {}

    def sheet(self, subject: str, panels: Sequence[Panel]) -> bytes:
        if (count := len(panels)) not in self._backdrops:
            self._backdrops[count] = Backdrop(self._structure, self._raster, count)
        return paint(self._backdrops[count], heading(self._structure.title, subject), panels)

    def fields(self, subject: str, name: str, of: Sequence[str], fields: Sequence[Field]) -> bytes:
        """Of a result, or of an envelope `of` several. Empty if none of them has a value."""
        first = self._results[of[0]]
        known = [f for f in fields if any(look_up(first, _at(k, f)) for k in ("peaks", "extremes"))]
        if not known:
            return b""
        subject += " moments" * (subject == "design")
        title = f"{subject}, {'envelope ' * (name not in self._results)}{label(name, 24)}"
        return self.sheet(title, [self._panel(of, each) for each in known])

    def contact(self, name: str, pressure: Floats) -> bytes:
        """`pressure` is negative where the plate has lifted, and NaN off such soil."""
        most = float(np.nanmax(pressure, initial=0))
        pressure = np.where(pressure < 0, np.nan, pressure)
        caption = [
            f"{label(soil)}: {found['share']:.1%} in contact, an area of {found['area']:.3g}"
            for soil, found in self._results[name]["contact"].items()
        ]
        scale = Scale.fitting(np.zeros(0), 0, most, most)
        panel = Panel("Soil pressure; grey where it has no contact", pressure, scale, caption[:3])
        return self.sheet(f"contact, {label(name, 24)}", [panel])

    def _panel(self, of: Sequence[str], field: Field) -> Panel:
        """The peaks set the scale and are marked; a quantity without any shows its extremes."""
        key, grid, results = field.key, field.grid, [self._results[name] for name in of]
        kind = "peaks" if look_up(results[0], _at("peaks", field)) else "extremes"
        peers = next((keys for keys in _LIKE if key in keys), {key})
        size = max(abs(v) for peer in peers for v in _values(results, kind, peer) if v is not None)
        lows, highs = np.reshape(_values(results, kind, key), (-1, 2)).T
        least = lows.max() if field.end == "max" else lows.min()
        most = highs.min() if field.end == "min" else highs.max()
        samples = grid[~np.isnan(grid)]
        if field.end and samples.size:  # its other end is no result's peak
            inner = np.percentile(samples, [0.5, 99.5])
            least = max(least, inner[0]) if field.end == "max" else least
            most = min(most, inner[1]) if field.end == "min" else most
        scale = Scale.fitting(samples, least, most, size)
        margin = 0.5 * (scale.levels[1] - scale.levels[0])
        scale = replace(
            scale,
            below=scale.below or bool((samples < scale.levels[0] - margin).any()),
            above=scale.above or bool((samples > scale.levels[-1] + margin).any()),
        )
        title = _TITLES[key] + {"min": ": least", "max": ": greatest", "": ""}[field.end]
        panel, caption = Panel(title, grid, scale), []
        for end, position in (("max", highs.argmax()), ("min", lows.argmin())):
            idle = key.endswith("_top" if end == "max" else ("_bottom", "mises"))
            if field.end in ("", end) and not idle:
                panel.marks[end] = at = results[position][kind][key][end]["at"]
                value = text_of(results[position], (kind, key, end, "value"))
                where = rounded_place(at, self._raster.bounds)
                governs = f", in {label(of[position], 20)}" * bool(field.end)
                caption.append(f"{_SYMBOLS[end]} {kind[:-1]} {value} at {where}{governs}")
        beyond = ["Narrow peaks lie beyond the colour scale."] * (scale.below or scale.above)
        panel.caption = caption + beyond
        return panel


def _at(kind: str, field: Field) -> tuple[str, ...]:
    return kind, field.key, "max", "at"


def _values(results: Sequence[dict[str, Any]], kind: str, key: str) -> list[Any]:
    return [look_up(each, (kind, key, end, "value")) for each in results for end in ("min", "max")]
