"""A convergence study's errors against the cell size."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from .canvas import png, styled

Row = dict[str, Any]
#: each error's title, and by how much its reference slope exceeds the degree
_PANELS = {
    "deflection": ("Deflection", 1),
    "rotation": ("Rotation", 1),
    "moment": ("Moment", 0),
    "t_shear": ("Thickness × shear", 0),
}


@styled()
def draw_convergence(rows: Sequence[Row]) -> bytes:
    starts = [position for position, row in enumerate(rows) if not row["rates"]]
    series = [rows[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)]
    figure = Figure(figsize=(10.5, 7.5), layout="constrained")
    figure.suptitle("L² errors of the manufactured solution", x=0.02, ha="left")
    panels = figure.subplots(2, 2).ravel()
    for axes, (key, (title, excess)) in zip(panels, _PANELS.items(), strict=True):
        for number, run in enumerate(series):
            name = f"{run[0]['cells']}, k = {run[0]['degree']}, t = {run[0]['thickness']:g}"
            axes.loglog(*_curve(run, key), marker="os^Dv"[number // 10 % 5], ms=4, label=f" {name}")
        for degree, run in {run[0]["degree"]: run for run in series}.items():
            _draw_slope(axes, _curve(run, key), degree + excess)
        axes.set(title=title, xlabel="Cell size, 1 / √cells")
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:.3g}")
        axes.yaxis.set_major_formatter("{x:.0e}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.grid()
    figure.legend(handles=panels[0].lines[: len(series)], loc="outside right center")
    return png(figure)


def _curve(run: Sequence[Row], key: str) -> np.ndarray:
    """(size|error, meshes), finest first."""
    return np.array(sorted((row["cell_count"] ** -0.5, row[key]) for row in run)).T


def _draw_slope(axes: Axes, curve: np.ndarray, order: int) -> None:
    sizes, errors = curve
    if sizes[-1] > sizes[0]:
        line = 0.45 * errors[0] * (sizes / sizes[0]) ** order
        axes.loglog(sizes, line, "--", color="#888888", linewidth=0.8)
        axes.text(sizes[0], 0.9 * line[0], f" slope {order}", color="#666666", size=8, va="top")
