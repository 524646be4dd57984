"""Deflection, moments and shear along a section."""

import numpy as np
from matplotlib.figure import Figure

from ...arrays import place
from ..sections import COLUMNS, Profile
from .canvas import INK, heading, label, png, styled

_PANELS = {
    "deflection": "Deflection, drawn downwards",
    "m_along": "Bending moment along the section, sagging drawn downwards",
    "m_across": "Bending moment across the section, sagging drawn downwards",
    "q_along": "Shear force along the section",
}
_MOST_KEYS = 30


@styled()
def draw_section(title: str, profile: Profile) -> bytes:
    figure = Figure(figsize=(9, 8.5), layout="constrained")
    figure.suptitle(heading(title, f"section {label(profile.section.name)}"), x=0.02, ha="left")
    panels = figure.subplots(len(_PANELS), sharex=True)
    for axes, (key, text) in zip(panels, _PANELS.items(), strict=True):
        for number, (name, values) in enumerate(profile.values.items()):
            dashes = ("-", "--", ":", "-.")[number // 10 % 4]
            axes.plot(profile.distance, values[:, COLUMNS.index(key)], dashes, label=label(name))
        axes.axhline(0, color=INK, linewidth=0.6)
        axes.set_title(text, loc="left")
        axes.grid()
        if key != "q_along":
            axes.invert_yaxis()
    start, *_, end = profile.section.line
    panels[-1].set_xlabel(f"Distance from {place(np.array(start))} towards {place(np.array(end))}")
    panels[-1].set_xlim(0, profile.distance[-1])
    lines = panels[0].lines[:-1][:_MOST_KEYS]
    figure.legend(handles=lines, loc="outside right center")
    return png(figure)
