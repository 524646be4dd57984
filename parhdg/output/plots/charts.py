"""Charts along sections, beams and walls, with a line for each result."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...arrays import Floats
from ..diagrams import Diagram
from ..digits import supported
from ..places import rounded_place
from .canvas import INK, heading, label, png, styled

_PANELS = {
    "section": {
        "deflection": "Deflection, drawn downwards",
        "m_along": "Bending moment along the section, sagging drawn downwards",
        "m_across": "Bending moment across the section, sagging drawn downwards",
        "q_along": "Shear force along the section",
    },
    "beam": {
        "moment": "Bending moment, sagging drawn downwards",
        "shear": "Shear force",
        "torque": "Torque",
    },
    "wall": {"reaction": "Reaction per length"},
}
_WIDTH, _PITCH, _MARGINS = 9.0, 1.9, 0.9  # inches
_MOST_FORCES = 5


class Charts:
    """One figure serves all charts of a kind."""

    def __init__(self, title: str, bounds: Floats) -> None:
        self._title, self._bounds = title, bounds
        self._figures: dict[str, Figure] = {}

    @styled()
    def draw(self, diagram: Diagram) -> bytes:
        if diagram.kind not in self._figures:
            self._figures[diagram.kind] = _figure(diagram.kind)
        figure, distance = self._figures[diagram.kind], diagram.distance
        subject = f"{diagram.kind} {label(diagram.name)}"
        figure.suptitle(heading(self._title, subject), x=0.02, ha="left")
        for axes, key in zip(figure.axes, _PANELS[diagram.kind], strict=True):
            for artist in (*axes.lines, *axes.texts):
                artist.remove()
            column = diagram.columns.index(key)
            rows = np.array([values[:, column] for values in diagram.values.values()])
            for number, (name, row) in enumerate(zip(diagram.values, rows, strict=True)):
                x, y = (np.insert(each, diagram.breaks, np.nan) for each in (distance, row))
                dashes = ("-", "--", ":", "-.")[number // 10 % 4]
                axes.plot(x, y, dashes, color=f"C{number % 10}", lw=1.2, label=label(name, 20))
            axes.axhline(0, color=INK, linewidth=0.6)
            for start in distance[diagram.breaks]:
                axes.axvline(start, color=INK, linewidth=0.6, dashes=(4, 3))
            _fit(axes, distance, rows, narrow=key in ("reaction", "shear", "torque"))
            if "downwards" in _PANELS[diagram.kind][key]:
                axes.invert_yaxis()
        if diagram.kind == "wall":
            _point_forces(figure.axes[0], diagram)
        starts = [rounded_place(diagram.points[i], self._bounds) for i in (0, *diagram.breaks, -1)]
        more = f", then from {', '.join(starts[1:-1][:3])}" * (len(starts) > 2)
        figure.axes[-1].set_xlabel(f"Distance from {starts[0]}{more} to {starts[-1]}")
        most = int(figure.get_figheight() / 0.21) - 2
        figure.legends.clear()
        handles = figure.axes[0].lines[: min(most, len(diagram.values))]
        figure.legend(handles=handles, loc="center left", bbox_to_anchor=(0.8, 0.5))
        return png(figure, few_colours=True)


def _figure(kind: str) -> Figure:
    count = len(_PANELS[kind])
    height, below = _MARGINS + max(_PITCH * count, 3), 0.85 if kind == "wall" else 0.55
    figure = Figure(figsize=(_WIDTH, height))
    margins = {"left": 0.1, "right": 0.79, "bottom": below / height, "top": 1 - 0.7 / height}
    panels = figure.subplots(count, squeeze=False, gridspec_kw=margins | {"hspace": 0.25})
    for axes, title in zip(panels[:, 0], _PANELS[kind].values(), strict=True):
        axes.set_title(title, loc="left", y=1)
        axes.grid()
        axes.locator_params(axis="y", nbins=5)
        axes.ticklabel_format(axis="y", scilimits=(-5, 9))
        axes.tick_params(labelbottom=axes is panels[-1, 0])
    return figure


def _fit(axes: Axes, distance: Floats, rows: Floats, narrow: bool) -> None:
    """With `narrow`, a spike on under 1 % of the length, as at a singular point, is cut off."""
    low, high = np.nanmin(rows, initial=0), np.nanmax(rows, initial=0)
    if narrow:
        even = rows[:, np.searchsorted(distance, (np.arange(400) + 0.5) / 400 * distance[-1])]
        usual = np.percentile(even, [1, 99], axis=1)
        first, last = min(usual.min(), 0), max(usual.max(), 0)
        room = 0.6 * (last - first) or np.inf
        if low < first - room or high > last + room:
            note = "Narrow peaks lie beyond the scale."
            axes.text(1, 1.03, note, transform=axes.transAxes, ha="right", size=8, color=INK)
        low, high = max(low, first - room), min(high, last + room)
    margin = 0.05 * (high - low) or 1.0
    axes.set(xlim=(0, distance[-1]), ylim=(low - margin, high + margin))


def _point_forces(axes: Axes, diagram: Diagram) -> None:
    """The largest, each as in the result in which it is greatest."""
    _, forces, totals = np.array(list(diagram.values.values())).transpose(2, 0, 1)
    sizes, results = abs(forces).max(axis=0), abs(forces).argmax(axis=0)
    largest, texts = np.sort(np.argsort(-sizes)[:_MOST_FORCES]), []
    for sample in largest[sizes[largest] > 5e-3 * abs(totals).max()]:
        x, force = diagram.distance[sample], forces[results[sample], sample]
        colour = f"C{results[sample] % 10}"
        axes.plot(x, 0, "^" if force > 0 else "v", color=colour, mec=INK, ms=8, clip_on=False)
        texts.append(f"{supported(force, abs(force) / 200)} at {x:.3g}")
    if texts:
        note = f"Point forces, in the results of their colours: {', '.join(texts)}"
        axes.text(0, -0.3, note, transform=axes.transAxes, size=8, color=INK)
