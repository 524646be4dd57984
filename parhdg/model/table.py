"""The base of every table of a case: frozen, strict about keys, and clear about faults."""

from collections.abc import Collection
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from ..errors import InputError
from ..text import printable, suggestion

_OTHER_WORDS = {
    "e": "youngs_modulus",
    "nu": "poisson_ratio",
    "t": "thickness",
    "type": "kind",
    "order": "degree",
    "radius": "disk",
    "circle": "disk",
    "material": "plate",
    "position": "at",
    "point": "at",
}


class BadKeyError(InputError):
    """A fault at a key such as support[2].kind. Each enclosing table adds its part of the key."""

    def __init__(self, key: str, reason: str) -> None:
        super().__init__(key, reason)
        self.key, self.reason = key, reason

    def __str__(self) -> str:
        return printable(f"{self.key}: {self.reason}" if self.key else self.reason)


def check_keys(given: Collection[Any], known: Collection[str]) -> None:
    """Refuse the first key that is not known, and offer the nearest one."""
    for key in map(str, given):
        if key not in known:
            meant = _OTHER_WORDS.get(key.lower(), "")
            near = suggestion(meant if meant in known else key, known)
            raise BadKeyError(key, f"unknown key.{near} The keys here are {', '.join(known)}.")


class Table(BaseModel):
    """A TOML table. A value of None, from Python, is the same as leaving the key out."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __init__(self, /, **data: Any) -> None:
        check_keys(data, type(self).model_fields)
        given = {key: value for key, value in data.items() if value is not None}
        try:
            super().__init__(**self._completed(given))
        except ValidationError as error:
            raise _first_fault(error) from None

    @classmethod
    def _completed(cls, data: dict[str, Any]) -> dict[str, Any]:
        """The given keys, with the defaults that depend on other keys."""
        return data


def _first_fault(error: ValidationError) -> BadKeyError:
    # A key that seems to be missing is often misspelt or misplaced, so other faults come first.
    fault = min(error.errors(), key=lambda fault: fault["type"] == "missing")
    parts = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in fault["loc"]]
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, BadKeyError):
        parts.append(f".{cause.key}" if cause.key else "")
        reason = cause.reason
    elif fault["type"] == "missing":
        reason = "this key is required; add it."
    elif fault["type"] == "model_type":
        reason = "must be a table of keys and values."
        if isinstance(fault["input"], list) and len(parts) == 1:
            reason += f" Write [{fault['loc'][0]}] once, with single brackets."
    else:
        reason = str(cause or fault["msg"])
    return BadKeyError("".join(parts).lstrip("."), reason)
