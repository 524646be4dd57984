"""The [vibration] and [buckling] tables."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field, PlainValidator, model_validator

from ..text import suggestion
from . import values
from .entries import Scalar
from .placed import OnEdges
from .selectors import On
from .table import BadKeyError, Table
from .values import Positive

if TYPE_CHECKING:
    from .case import Case

FORCES = ("nxx", "nyy", "nxy")
_MOST_MODES = 500


def _modes(value: Any) -> int:
    if (count := values.count(value)) > _MOST_MODES:
        raise ValueError(f"must be 1 to {_MOST_MODES}, not {count:g}.")
    return count


def _masses(value: Any) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise ValueError("must be a table of load cases, as in { dead = 1, live = 0.3 }.")
    shares = {}
    for name, share in value.items():
        try:
            shares[values.name(name)] = values.number(share)
        except ValueError as error:
            raise BadKeyError(str(name), str(error)) from None
        if share < 0:
            raise BadKeyError(str(name), f"must be zero or more, not {share:g}.")
    return shares


ModeCount = Annotated[int, PlainValidator(_modes)]


class Vibration(Table):
    """The lowest natural frequencies. The load cases in `masses` count as mass, by `gravity`."""

    modes: ModeCount = 6
    masses: Annotated[dict[str, float], PlainValidator(_masses)] = Field(default_factory=dict)
    gravity: Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> "Vibration":
        if self.masses and not self.gravity:
            raise BadKeyError("gravity", "is needed to turn loads into masses: 9.81 in SI units.")
        return self

    def check(self, load_cases: list[str], has_density: bool) -> None:
        """Raise BadKeyError unless the rest of the case has what this table needs."""
        if not has_density and not any(self.masses.values()):
            raise BadKeyError("vibration", "needs a density in [plate].")
        for name in self.masses:
            if name not in load_cases:
                listed = f" The load cases are {', '.join(load_cases)}." if load_cases else ""
                raise BadKeyError(
                    f"vibration.masses.{name}",
                    f"no load has this case.{suggestion(name, load_cases)}{listed}",
                )


class _Forces(Table):
    """Membrane forces per length, tension positive."""

    nxx: Scalar | None = None
    nyy: Scalar | None = None
    nxy: Scalar | None = None

    @property
    def given(self) -> list[str]:
        return [key for key in FORCES if getattr(self, key) is not None]


class BucklingEdge(_Forces, OnEdges):
    """Boundary edges that carry the traction N n."""

    on: On

    @model_validator(mode="after")
    def _check(self) -> "BucklingEdge":
        if not self.given:
            raise ValueError(f"carries nothing; give one or more of {', '.join(FORCES)}.")
        return self


class Buckling(_Forces):
    """The lowest factors on given membrane forces, or on the tractions of `edge`."""

    modes: ModeCount = 3
    edge: tuple[BucklingEdge, ...] = ()

    @classmethod
    def _completed(cls, data: dict[str, Any]) -> dict[str, Any]:
        if isinstance(data.get("edge"), Mapping | Table):
            data["edge"] = [data["edge"]]
        elif "edge" in data and not values.is_list(data["edge"]):
            raise BadKeyError("edge", "must be a list of tables, each headed [[buckling.edge]].")
        return data

    @model_validator(mode="after")
    def _check(self) -> "Buckling":
        if self.given and self.edge:
            raise BadKeyError(self.given[0], "give forces or [[buckling.edge]], not both.")
        if not self.given and not self.edge:
            raise ValueError(
                f"needs membrane forces ({', '.join(FORCES)}; compression is negative), or "
                "tractions in [[buckling.edge]]."
            )
        return self


def check_modes(case: "Case") -> None:
    """Raise BadKeyError unless the rest of the case has what the two tables need."""
    if case.vibration:
        case.vibration.check(case.load_cases, case.plate.density is not None)
    for key in ("vibration", "buckling"):
        if getattr(case, key) is None:
            continue
        if case.solver.scheme == "published":
            raise BadKeyError("solver.scheme", f'[{key}] needs "symmetric".')
        for position, soil in enumerate(case.soil, 1):
            if not soil.tension:
                raise BadKeyError(
                    f"soil[{position}].tension",
                    f"soil that lifts off is not linear, so [{key}] has no modes on it. Let the "
                    "soil take tension, or place it only where the plate bears.",
                )
