"""A load's intensity as a function of place: a number, an expression or a Python function."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ..arrays import Floats, place
from ..errors import InputError
from . import values
from .formula import Formula, evaluate, parse, varies

_LABEL_LENGTH = 40


class Function:
    """f(x, y) on arrays of any shape. `constant` is its value if it has only one, else None."""

    def __init__(self, source: Any) -> None:
        self.constant: float | None = None
        self._rule: Formula | Callable[..., Any]
        self._text: str
        if isinstance(source, Function):
            self._rule, self._text, self.constant = source._rule, source._text, source.constant
        elif callable(source):
            name = getattr(source, "__name__", "f")
            self._rule = source
            self._text = f"{name if name.isidentifier() else 'f'}(x, y)"
        elif isinstance(source, str):
            self._rule, self._text = parse(source), " ".join(source.split())
            if not varies(self._rule):
                self.constant = float(self(np.zeros(()), np.zeros(())))
        else:
            self._rule = self.constant = values.number(source)
            self._text = f"{self.constant:g}"

    def __call__(self, x: Floats, y: Floats) -> Floats:
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        with np.errstate(all="ignore"):
            if callable(self._rule):
                result = self._call(self._rule, x.ravel(), y.ravel()).reshape(x.shape)
            else:
                result = np.full(x.shape, evaluate(self._rule, x, y), float)
        if not np.isfinite(result).all():
            first = np.argmin(np.isfinite(result))
            where = place(np.array([x.flat[first], y.flat[first]]))
            raise InputError(f'"{self._text}" is not a finite number at {where}.')
        return result

    def _call(self, rule: Callable[..., Any], x: Floats, y: Floats) -> Floats:
        """Call a Python function on whole arrays if it gives a value a point, else on each."""
        with suppress(Exception):  # a function for scalars may fail on arrays in any way
            whole = np.asarray(rule(x.copy(), y.copy()))
            if whole.shape == x.shape and whole.dtype.kind in "biuf":
                return whole.astype(float)
        result = np.empty(len(x))
        for index, point in enumerate(zip(x.tolist(), y.tolist(), strict=True)):
            try:
                result[index] = float(values.plain(rule(*point)))
            except Exception as error:
                where = place(np.array(point))
                raise InputError(
                    f'"{self._text}" gives no number at {where}: {type(error).__name__}: {error}'
                ) from error
        return result

    def __str__(self) -> str:
        text = self._text
        return text if len(text) <= _LABEL_LENGTH else text[: _LABEL_LENGTH - 3] + "..."

    def __repr__(self) -> str:
        return f"Function({self._text!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function) and self._rule == other._rule

    def __hash__(self) -> int:
        return hash(self._rule)
