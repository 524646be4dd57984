"""Natural frequencies and buckling factors, each with its shape."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from ..arrays import Floats
from ..hdg.vector import Vector
from .fields import Fields
from .values import Values, values_at


@dataclass(eq=False, repr=False)
class Mode:
    """A shape, scaled so that its largest displacement is 1."""

    key: ClassVar[str]  # what `value` is

    value: float
    fields: Fields  # with a column for each mode of its kind
    unknowns: Vector  # the same
    factors: Floats  # which pick its own
    energy: float  # twice its strain energy
    error: float | None = field(default=None, kw_only=True)  # of `value`, under an `accuracy`

    def at(self, points: ArrayLike) -> Values:
        """Collective. The shape at points (..., 2), as `Result.at` gives it."""
        return values_at(self.fields, self.factors, points)

    def summary(self) -> dict[str, float]:
        return {self.key: self.value} | ({} if self.error is None else {"error": self.error})

    def __repr__(self) -> str:
        return f"<parhdg mode, {self.key} {self.value:.6g}>"


@dataclass(eq=False, repr=False)
class VibrationMode(Mode):
    key = "frequency"

    effective_mass: float  # under motion across the plate, as a share of the whole
    modal_mass: float  # of this shape

    @property
    def frequency(self) -> float:
        """In cycles per unit time."""
        return self.value

    def summary(self) -> dict[str, float]:
        masses = {"effective_mass": self.effective_mass, "modal_mass": self.modal_mass}
        return super().summary() | masses


class BucklingMode(Mode):
    key = "factor"

    @property
    def factor(self) -> float:
        """On the membrane forces, or the tractions."""
        return self.value


@dataclass
class Modes:
    """Each list starts from the lowest, and is empty unless the case asks for it."""

    vibration: list[VibrationMode] = field(default_factory=list)
    buckling: list[BucklingMode] = field(default_factory=list)
    mass: float = 0.0  # all that vibrates
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __iter__(self) -> Iterator[Mode]:
        return iter([*self.vibration, *self.buckling])

    def __bool__(self) -> bool:
        return bool(self.vibration or self.buckling)

    def summary(self) -> dict[str, Any]:
        """Their keys at the root of summary.json."""
        entries = {
            "modes": [mode.summary() for mode in self.vibration],
            "mass": self.mass,
            "buckling": [mode.summary() for mode in self.buckling],
        }
        return {key: value for key, value in entries.items() if value}
