"""Numbers as a reader wants them."""

import math

_PLAIN, _MOST = 5, 7  # significant digits


def supported(value: float | None, error: float | None = 0.0) -> str:
    """With no digit that is worth less than a fifth of the error. An error of 0 is unknown."""
    if value is None or math.isnan(value):
        return "-"
    if error is None or math.isinf(error):
        return "no limit"
    if not error or not value:
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e8 else f"{value + 0.0:.{_PLAIN}g}"
    last = math.floor(math.log10(2 * error))
    value = round(value, -last)
    if not value:
        return "0"
    digits = min(_MOST, math.floor(math.log10(abs(value))) - last + 1)
    return f"{value:#.{digits}g}".replace(".e", "e").rstrip(".")
