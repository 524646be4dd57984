"""Converters that refuse an argument out of its range."""

from argparse import ArgumentTypeError
from collections.abc import Callable
from pathlib import Path


def between(kind: type, low: float, high: float) -> Callable[[str], float]:
    """An int or a float from `low` to `high`."""

    def convert(text: str) -> float:
        try:
            if low <= (value := kind(text)) <= high:
                return value
        except ValueError:
            pass
        what = "a whole number" if kind is int else "a number"
        raise ArgumentTypeError(f'must be {what} from {low:.10g} to {high:.10g}, not "{text}"')

    return convert


def png(text: str) -> Path:
    """Any other name may be a slip that would write over an input file."""
    if not text.lower().endswith(".png"):
        raise ArgumentTypeError(f'must be the name of a .png file, not "{text}"')
    return Path(text)
