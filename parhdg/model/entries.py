"""The tables of a case for its loads, its output and its solver."""

from typing import Annotated, Any

from pydantic import PlainValidator, model_validator

from ..limits import MAX_DEGREE
from . import values
from .expression import Function
from .placed import Placed, refuse_lines
from .selectors import On
from .table import BadKeyError, Table
from .values import Count, Name, Number, Point, Polyline, one_of

LOAD_KINDS = (
    "pressure",
    "force",
    "line_force",
    "line_moment",
    "moment",
    "gravity",
    "settlement",
    "temperature_difference",
)
SCHEMES = ("symmetric", "published")
METHODS = ("auto", "iterative", "schur-cg", "direct")


def _vector(value: Any) -> tuple[Function, Function]:
    fx, fy = values.fixed_list(value, 2, "a pair [fx, fy]")
    return Function(fx), Function(fy)


def _scalar_or_vector(value: Any) -> Function | tuple[Function, Function]:
    return _vector(value) if values.is_list(value) else Function(value)


Scalar = Annotated[Function, PlainValidator(lambda value: Function(value))]
Vector = Annotated[tuple[Function, Function], PlainValidator(_vector)]
ScalarOrVector = Annotated[Function | tuple[Function, Function], PlainValidator(_scalar_or_vector)]


class Load(Placed):
    """One load: exactly one key of LOAD_KINDS is set."""

    name: Name | None = None
    case: Name = "default"
    on: On | None = None
    at: Point | None = None
    pressure: Scalar | None = None
    force: Number | None = None
    line_force: Scalar | None = None
    line_moment: ScalarOrVector | None = None
    moment: Vector | None = None
    gravity: Number | None = None
    settlement: Number | None = None
    of: Name | None = None
    temperature_difference: Scalar | None = None

    @property
    def role(self) -> str:
        return "lines" if self.kind.startswith("line_") else "area"

    @property
    def kind(self) -> str:
        """The key of LOAD_KINDS that is set."""
        return next(kind for kind in LOAD_KINDS if getattr(self, kind) is not None)

    @model_validator(mode="after")
    def _check(self) -> "Load":
        kinds = [kind for kind in LOAD_KINDS if getattr(self, kind) is not None]
        if len(kinds) != 1:
            found = f", not {' and '.join(kinds)}: make each its own load" if kinds else ""
            raise ValueError(f"give one of {', '.join(LOAD_KINDS)}{found}.")
        if self.of and self.kind != "settlement":
            raise BadKeyError("of", "goes only with settlement.")
        if self.kind == "settlement":
            if self.on or self.at or not self.of:
                key = "on" if self.on else "at" if self.at else "of"
                raise BadKeyError(key, 'a settlement takes of = "NAME": a support, column or soil.')
        elif self.kind == "force":
            if self.on:
                raise BadKeyError("on", "a force takes at = [x, y]; see pressure and line_force.")
            if not self.at:
                raise BadKeyError("at", "a force needs its place: add at = [x, y].")
        elif self.at:
            raise BadKeyError("at", f"goes only with force; place a {self.kind} load with on.")
        elif not self.kind.startswith("line_"):
            refuse_lines(self.on, self.kind)
        elif not self.on:
            raise BadKeyError("on", f"{self.kind} needs edges: add a name or {{ line = [...] }}.")
        return self


class Probe(Table):
    """A point at which results are reported. A case names those that have no name."""

    name: Name = ""
    at: Point


class Section(Table):
    """A polyline along which results are reported. A case names those that have no name."""

    name: Name = ""
    line: Polyline


class SolverSettings(Table):
    """The discretisation and the linear solver."""

    degree: Count = 2
    trace_degree: Count | None = None
    scheme: Annotated[str, PlainValidator(one_of(*SCHEMES))] = "symmetric"
    method: Annotated[str, PlainValidator(one_of(*METHODS))] = "auto"
    tolerance: Number = 1e-10
    accuracy: Number | None = None

    @property
    def rotation_trace_degree(self) -> int:
        return self.trace_degree or max(1, self.degree - 1)

    @model_validator(mode="after")
    def _check(self) -> "SolverSettings":
        if self.degree > MAX_DEGREE:
            raise BadKeyError("degree", f"must be 1 to {MAX_DEGREE}, not {self.degree:g}.")
        allowed = sorted({max(1, self.degree - 1), self.degree})
        if self.trace_degree not in (None, *allowed):
            choices = " or ".join(map(str, allowed))
            raise BadKeyError("trace_degree", f"must be {choices} at degree {self.degree}.")
        if not 1e-14 <= self.tolerance <= 1e-4:
            raise BadKeyError("tolerance", f"must be 1e-14 to 1e-4, not {self.tolerance:g}.")
        if self.accuracy is not None and not 1e-12 <= self.accuracy < 1:
            raise BadKeyError(
                "accuracy", f"must be 1e-12 to below 1, as in 0.01 for 1 %, not {self.accuracy:g}."
            )
        return self
