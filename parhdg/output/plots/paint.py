"""Sheets of coloured fields, painted pixel by pixel on a backdrop that Matplotlib draws once.

A pixel is a number in one fixed palette, so a sheet takes no new figure and is quick to pack.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache

import numpy as np
from matplotlib import colormaps
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties, findfont
from PIL import Image, ImageDraw, ImageFont

from ...arrays import Floats, Ints
from .backdrop import Backdrop
from .canvas import DPI, styled
from .scale import Scale

_SHADES, _GREYS = 72, 40  # each shade comes three times, under more and more ink
_BLACK, _WHITE = 3 * _SHADES, 255
_NO_VALUE = _WHITE - 5
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_GAP, _BAR = round(0.1 * DPI), round(0.14 * DPI)


@dataclass
class Panel:
    title: str
    grid: Floats  # (y, x) on the raster; grey where it is NaN on the plate
    scale: Scale
    caption: Sequence[str] = ()
    marks: dict[str, Sequence[float]] = field(default_factory=dict)  # the places of "min", "max"


@cache
def _palette() -> bytes:
    shades = 255 * colormaps["RdBu_r"](np.linspace(0, 1, _SHADES))[:, :3]
    greys = np.linspace(34, 255, _GREYS)[:, None] * np.ones(3)
    inked = [shades + share * (34 - shades) for share in (0, 1 / 3, 2 / 3)]
    return np.concatenate([*inked, greys]).round().astype(np.uint8).tobytes()


def _grey(ink: Floats) -> Ints:
    return (_WHITE - np.rint(ink * (_GREYS - 1))).astype(np.uint8)


@cache
def _font(size: float, weight: str) -> ImageFont.FreeTypeFont:
    file = findfont(FontProperties(family=["DejaVu Sans"], weight=weight))
    return ImageFont.truetype(
        str(file), round(size * DPI / 72), layout_engine=ImageFont.Layout.BASIC
    )


@lru_cache(512)
def _lettering(text: str, size: float, weight: str) -> Ints:
    """(rows, columns) pixels. Matplotlib is slower than Pillow, but has fonts for all scripts."""
    em = size * DPI / 72
    height, baseline = int(1.4 * em), int(1.05 * em)
    if text.lstrip("△▽").isascii():
        image = Image.new("L", (int(_font(size, weight).getlength(text)) + 3, height))
        ImageDraw.Draw(image).text((1, baseline), text, 255, _font(size, weight), "ls")
        return _grey(np.asarray(image) / 255)
    renderer = RendererAgg(int(em * (1.2 * len(text) + 1)), height, DPI)
    font = FontProperties(size=size, weight=weight)
    renderer.draw_text(renderer.new_gc(), 1, baseline, text, font, 0)
    return _grey(np.asarray(renderer.buffer_rgba())[..., 3] / 255)


def _write(page: Ints, x: int, y: int, text: str, size: float = 8, weight: str = "normal") -> None:
    """From x, and centred on y."""
    letters = _lettering(text, size, weight)
    top = y - len(letters) // 2
    area = page[top : top + len(letters), x : x + letters.shape[1]]
    np.minimum(area, letters[: len(area), : area.shape[1]], out=area)


@styled()
def paint(backdrop: Backdrop, heading: str, panels: Sequence[Panel]) -> bytes:
    """A PNG file. The backdrop must have as many panels."""
    page, (height, width) = _grey(np.linspace(1, 0, 256))[backdrop.page], backdrop.plate.shape
    _write(page, round(0.2 * DPI), round(0.25 * DPI), heading, 12, "bold")
    for (x, y), panel in zip(backdrop.corners, panels, strict=True):
        shades = np.rint(panel.scale.shades() * (_SHADES - 1)).astype(np.uint8)
        _fill(page[y : y + height, x : x + width], backdrop, panel, shades)
        _bar(page, x + width + _GAP, y, height, panel.scale, shades)
        _write(page, x, y - round(0.14 * DPI), panel.title, 10)
        for line, text in enumerate(panel.caption):
            _write(page, x, y + height + round((0.35 + 0.135 * line) * DPI), text)
    image = Image.fromarray(page)
    image.putpalette(_palette())
    pen = ImageDraw.Draw(image)
    for corner, panel in zip(backdrop.corners, panels, strict=True):
        for end, at in panel.marks.items():
            arms = np.array([[0, -8], [7, 6], [-7, 6]]) * (1 if end == "max" else -1)
            points = (corner + backdrop.pixel(at) + arms).ravel().tolist()
            pen.polygon(points, _WHITE, _BLACK)
    buffer = io.BytesIO()
    image.save(buffer, "png", compress_level=3, dpi=(DPI, DPI))
    return buffer.getvalue()


def _fill(area: Ints, backdrop: Backdrop, panel: Panel, shades: Ints) -> None:
    scale = panel.scale
    bands = (panel.grid - scale.levels[0]) / (scale.levels[1] - scale.levels[0]) + scale.below
    bands = backdrop.enlarged(bands.clip(-1e6, 1e6))
    missing = np.isnan(bands)
    bands[missing] = 0
    colours = shades[bands.clip(0, len(shades) - 1).astype(np.uint8)]
    colours += backdrop.ink * np.uint8(_SHADES)
    np.copyto(area, colours, where=backdrop.plate & ~missing)
    area[backdrop.plate & missing & (backdrop.ink == 0)] = _NO_VALUE


def _bar(page: Ints, x: int, y: int, height: int, scale: Scale, shades: Ints) -> None:
    """The key to the colours, with an arrow at an end that the field goes beyond."""
    tip = min(_BAR, height // 6)
    bottom, top = y + height - tip * scale.below, y + tip * scale.above
    rows = np.linspace(bottom, top, len(scale.levels)).round().astype(int)
    for shade, low, high in zip(shades[int(scale.below) :], rows, rows[1:], strict=False):
        page[high:low, x : x + _BAR] = shade
    for step in range(tip):
        across = slice(x + step * _BAR // (2 * tip), x + _BAR - step * _BAR // (2 * tip))
        if scale.below:
            page[bottom + step, across] = shades[0]
        if scale.above:
            page[top - 1 - step, across] = shades[-1]
    page[top : bottom + 1, [x, x + _BAR]] = page[[top, bottom], x : x + _BAR] = _BLACK + 15
    levels = scale.levels / 10.0**scale.exponent
    every = int(np.ceil(len(levels) * 0.2 * DPI / height))
    shown = slice(np.argmin(abs(levels)) % every, None, every)
    for row, level in zip(rows[shown], levels[shown], strict=True):
        page[row, x + _BAR : x + _BAR + 6] = _BLACK
        _write(page, x + _BAR + 10, row, f"{round(level, 9) + 0.0:.8g}")
    if scale.exponent:
        _write(page, x, y - round(0.14 * DPI), f"×10{str(scale.exponent).translate(_RAISED)}", 9)
