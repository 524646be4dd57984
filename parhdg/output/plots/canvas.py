"""What all plots share: their style, their labels, and the way to a PNG."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from PIL import Image

from ...text import printable

INK, DPI = "#222222", 130
_FALLBACK_FONTS = (  # for scripts that DejaVu lacks
    "Noto Sans CJK JP",
    "Noto Sans",
    "WenQuanYi Zen Hei",
    "Droid Sans Fallback",
    "Arial Unicode MS",
    "Microsoft YaHei",
)
_STYLE = {
    "text.parse_math": False,  # a $ in a name is a $
    "path.snap": False,  # or a chain of short segments looks ragged
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.edgecolor": "#777777",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 8),
    "figure.titlesize": 12,
    "figure.titleweight": "bold",
    "grid.color": "#e2e2e2",
    "legend.frameon": False,
}


@contextmanager
def styled() -> Iterator[None]:
    """Our style in place of the user's, which comes back afterwards."""
    installed = {font.name for font in fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]
    style = matplotlib.style.context(["default", _STYLE, {"font.family": fonts}])
    with style, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
        yield


def label(name: str, longest: int = 34) -> str:
    """A user's name on one short line. A legend would drop one that starts with an underscore."""
    text = printable(name).replace("\n", "\\n")
    text = text if len(text) <= longest else text[: longest - 1] + "…"
    return f" {text}" if text.startswith("_") else text


def heading(title: str, subject: str) -> str:
    return f"{label(title, 40)}: {subject}" if title else subject[:1].upper() + subject[1:]


def png(figure: Figure, few_colours: bool = False) -> bytes:
    """With `few_colours`, as for a chart of lines, it has a palette and is a third of the size."""
    figure.set_dpi(DPI)
    canvas, buffer = FigureCanvasAgg(figure), io.BytesIO()
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    if few_colours:
        image = image.quantize(method=Image.Quantize.FASTOCTREE)
        palette = np.reshape(image.getpalette() or [], (-1, 3))
        palette[palette.min(axis=1) > 250] = 255
        image.putpalette(palette.ravel().tolist())
    image.save(buffer, "png", compress_level=3, dpi=(DPI, DPI))
    return buffer.getvalue()
