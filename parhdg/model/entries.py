"""The tables of a case other than its mesh: material, supports, loads, output and solver."""

from typing import Annotated, Any

from pydantic import PlainValidator, model_validator

from ..limits import MAX_DEGREE
from . import values
from .expression import Function
from .selectors import Area, Line, On
from .table import BadKeyError, Table
from .values import Count, Flag, Name, Number, Point, Polyline, Positive, Sides, one_of

SUPPORT_KINDS = ("clamped", "simple", "simple-soft", "symmetry", "free")
LOAD_KINDS = ("pressure", "force", "line_force", "line_moment", "moment", "gravity")
SCHEMES = ("symmetric", "published")
METHODS = ("auto", "iterative", "schur-cg", "direct")


def _poisson_ratio(value: Any) -> float:
    ratio = values.number(value)
    if not -1 < ratio <= 0.5:
        raise ValueError(f"must be above -1 and at most 0.5, not {ratio:g}.")
    return ratio


def _vector(value: Any) -> tuple[Function, Function]:
    fx, fy = values.fixed_list(value, 2, "a pair [fx, fy]")
    return Function(fx), Function(fy)


def _scalar_or_vector(value: Any) -> Function | tuple[Function, Function]:
    return _vector(value) if values.is_list(value) else Function(value)


def _refuse_lines(on: On | None, what: str) -> None:
    if any(isinstance(selector, Line) for selector in on or ()):
        raise BadKeyError("on", f"{what} needs an area, not a line: a box, a polygon or a group.")


PoissonRatio = Annotated[float, PlainValidator(_poisson_ratio)]
Scalar = Annotated[Function, PlainValidator(lambda value: Function(value))]
Vector = Annotated[tuple[Function, Function], PlainValidator(_vector)]
ScalarOrVector = Annotated[Function | tuple[Function, Function], PlainValidator(_scalar_or_vector)]


class Plate(Table):
    """The thickness and material, wherever no region overrides them."""

    thickness: Positive
    youngs_modulus: Positive
    poisson_ratio: PoissonRatio
    shear_factor: Positive = 5 / 6
    density: Positive | None = None


class Region(Table):
    """An area with its own value for some keys of `Plate`; the others are None."""

    name: Name | None = None
    on: On
    thickness: Positive | None = None
    youngs_modulus: Positive | None = None
    poisson_ratio: PoissonRatio | None = None
    shear_factor: Positive | None = None
    density: Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> "Region":
        if all(getattr(self, key) is None for key in Plate.model_fields):
            raise ValueError(f"changes nothing; give one of {', '.join(Plate.model_fields)}.")
        _refuse_lines(self.on, "a region")
        return self


class Support(Table):
    """A condition along edges. `curved` is None where it is to be detected."""

    name: Name | None = None
    kind: Annotated[str, PlainValidator(one_of(*SUPPORT_KINDS))]
    on: On
    curved: Flag | None = None


class Column(Table):
    """A spring, or with no `stiffness` a rigid prop, on the mean deflection over a rectangle."""

    name: Name | None = None
    at: Point
    size: Sides
    stiffness: Positive | None = None

    @property
    def footprint(self) -> Area:
        """The rectangle of `size` centred on `at`."""
        (x, y), (a, b) = self.at, (self.size[0] / 2, self.size[1] / 2)
        return Area(((x - a, y - b), (x + a, y - b), (x + a, y + b), (x - a, y + b)))


class Soil(Table):
    """A Winkler foundation, under the whole plate if `on` is None."""

    name: Name | None = None
    modulus: Positive
    on: On | None = None

    @model_validator(mode="after")
    def _check(self) -> "Soil":
        _refuse_lines(self.on, "soil")
        return self


class Load(Table):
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
        if self.kind == "force":
            if self.on:
                raise BadKeyError("on", "a force takes at = [x, y]; see pressure and line_force.")
            if not self.at:
                raise BadKeyError("at", "a force needs its place: add at = [x, y].")
        elif self.at:
            raise BadKeyError("at", f"goes only with force; place a {self.kind} load with on.")
        elif not self.kind.startswith("line_"):
            _refuse_lines(self.on, self.kind)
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
        return self
