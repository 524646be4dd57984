"""Plates seen from above: sheets of panels, and the shapes that go on them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from ...arrays import Floats
from .canvas import INK

_SLENDEREST = 10  # a plate more slender than this is drawn wider than it is
_LEFT, _BELOW, _ABOVE, _HEADING = 0.9, 0.8, 0.3, 0.45  # margins, in inches
_NARROWEST = 7.5


class Sheet:
    """A figure of equal panels of one plate, each with `beside` inches free on its right."""

    def __init__(
        self, bounds: Floats, heading: str, panels: int, beside: float, tallest_key: float = 0
    ) -> None:
        span = bounds[2:] - bounds[:2]
        margin = 0.04 * np.minimum(span.max(), 3 * span)
        low, high = bounds[:2] - margin, bounds[2:] + margin
        true = (high - low)[0] / (high - low)[1]
        aspect = float(np.clip(true, 1 / _SLENDEREST, _SLENDEREST))
        columns = 1 if aspect > 2.5 else panels if aspect < 0.4 else min(panels, 2)
        rows = -(-panels // columns)
        width = min(7.5 if columns == 1 else 4.8, (6 if rows == 1 else 4.2) * aspect)
        self.size = np.array([width, width / aspect])
        pitch = np.array([_LEFT + max(width + beside, 3.2), _BELOW + _ABOVE + self.size[1]])
        self._inches = np.maximum(
            pitch * [columns, rows] + [0, _HEADING], [_NARROWEST, tallest_key + 1]
        )
        self.figure = Figure(figsize=tuple(self._inches))
        self.figure.suptitle(heading, x=0.2 / self._inches[0], y=self._top(0.15), ha="left")
        if aspect != true:
            stretched = (
                f"{'xy'[int(true > 1)]} is stretched {max(true / aspect, aspect / true):.3g}"
            )
            self.figure.text(
                0.99, 0.1 / self._inches[1], f"{stretched} times", ha="right", color=INK
            )
        self.panels = []
        for row, column in (divmod(number, columns) for number in range(panels)):
            bottom = self._inches[1] - _HEADING - (row + 1) * pitch[1] + _BELOW
            box = np.array([[_LEFT + column * pitch[0], bottom], self.size]) / self._inches
            axes = self.figure.add_axes(tuple(box.ravel()))
            axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
            digits = len(f"{abs(bounds[::2]).max():.0f}")
            axes.locator_params(axis="x", nbins=max(1, int(width / (0.4 + 0.1 * digits))))
            axes.locator_params(axis="y", nbins=max(2, int(self.size[1] / 0.6)))
            axes.tick_params(labelsize=8, color="#777777")
            self.panels.append(axes)

    def _top(self, inches: float) -> float:
        return 1 - inches / self._inches[1]

    def bar_beside(self, axes: Axes) -> Axes:
        x, y = axes.get_position().get_points()[[1, 0], [0, 1]]
        gap, width = np.array([0.1, 0.14]) / self._inches[0]
        return self.figure.add_axes((x + gap, y, width, axes.get_position().height))


def caption(axes: Axes, text: str) -> None:
    """Small print under a panel."""
    place = {"xycoords": "axes fraction", "textcoords": "offset points", "va": "top"}
    axes.annotate(text, (0, 0), (0, -20), fontsize=8, color=INK, **place)  # type: ignore[arg-type]


def strokes(axes: Axes, segments: Floats, **style: Any) -> Line2D:
    """Segments (n, 2, 2), drawn as one line."""
    gaps = np.full((len(segments), 1, 2), np.nan)
    return axes.plot(*np.concatenate([segments, gaps], axis=1).reshape(-1, 2).T, **style)[0]


def chained(segments: Floats) -> Floats:
    """(x|y, points) polylines with NaN between them, so that dashes run on round their corners."""
    chains = shapely.get_parts(shapely.line_merge(_lines(segments))) if len(segments) else ()
    points = [np.vstack([shapely.get_coordinates(chain), [np.nan] * 2]) for chain in chains]
    return np.concatenate([np.zeros((0, 2)), *points]).T


def joined(axes: Axes, segments: Floats, **style: Any) -> Line2D:
    return axes.plot(*chained(segments), **style)[0]


def enclosed(outline: Floats) -> shapely.Geometry:
    """The area inside an outline (segments, 2, 2), without its holes."""
    return shapely.build_area(_lines(outline))


def _lines(segments: Floats) -> shapely.Geometry:
    return shapely.union_all(shapely.linestrings(segments))


def path_of(area: shapely.Geometry) -> Path:
    parts = shapely.get_parts(shapely.orient_polygons(area))
    rings = [Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(parts)]
    return Path.make_compound_path(*rings)


def draw_cells(
    axes: Axes, outline: Floats, edges: Floats | None, cells: int, refine: int = 0
) -> None:
    """`cells` are what is left when those drawn have been split `refine` times."""
    if edges is not None:
        strokes(axes, edges, color="#b4b4b4", linewidth=0.3 if cells > 3000 else 0.5, zorder=1)
    joined(axes, outline, color=INK, linewidth=0.9, zorder=3)
    split = f": those drawn, split {refine} time{'s' * (refine > 1)}" if refine else ""
    caption(axes, f"{cells:,} cells" + (", too many to draw" if edges is None else split))


def draw_key(axes: Axes, entries: Sequence[tuple[Artist, str]], most: int) -> None:
    """A legend on the right of a panel."""
    if len(entries) > most:
        rest = Line2D([], [], linestyle=""), f"and {len(entries) - most + 1} more"
        entries = [*entries[: most - 1], rest]
    if entries:
        handles, labels = zip(*entries, strict=True)
        axes.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1), fontsize=8.5)
