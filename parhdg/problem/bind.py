"""A case, tied to its mesh on rank 0: materials, supports, soil, columns and loads."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, place
from ..errors import InputError
from ..hdg.material import Material
from ..mesh.clip import clip_line, clip_point
from ..mesh.pieces import Pieces
from ..mesh.polygons import Mesh
from ..mesh.select import Picker
from ..messages import Messages
from ..model.case import Case
from ..model.selectors import Line
from .corners import warn_of_corners
from .loads import place_load
from .mechanisms import refuse_mechanisms
from .outlines import Outlines, outlines_of
from .part import Bed, Problem
from .regions import cells_of
from .supports import place_supports


def bind(case: Case, mesh: Mesh, messages: Messages) -> tuple[Problem, Outlines]:
    picker = Picker(mesh, messages.warn)
    names: dict[str, int] = {}

    def reactions(key: str) -> list[int]:
        """Entries with one name share a reaction. An unnamed one that holds nothing has none."""
        numbers = []
        for position, entry in enumerate(getattr(case, key), 1):
            idle = key == "support" and not entry.name and entry.kind in ("free", "symmetry")
            numbers.append(
                -1 if idle else names.setdefault(entry.name or f"{key}-{position}", len(names))
            )
        return numbers

    material = _material(case, picker, messages)
    supports, source = place_supports(picker, case.support, reactions("support"), messages)
    columns, soils, loads = [], [], []
    for position, (column, reaction) in enumerate(
        zip(case.column, reactions("column"), strict=True), 1
    ):
        with messages.about(f"column[{position}]"):
            pieces = picker.area([column.footprint])
            if np.ptp(mesh.plates[pieces.cells]):
                raise InputError(
                    "its footprint is under two separate plates; give each its own column."
                )
            columns.append(_bed(mesh, pieces, column.stiffness or np.inf, reaction))
    for position, (soil, reaction) in enumerate(zip(case.soil, reactions("soil"), strict=True), 1):
        with messages.about(f"soil[{position}].on"):
            soils.append(_bed(mesh, picker.area(soil.on), soil.modulus, reaction))
    for position, load in enumerate(case.load, 1):
        with messages.about(f"load[{position}].{'at' if load.at else 'on'}"):
            loads.append(place_load(load, picker))
    _check_outputs(case, picker, messages)

    centroids = np.array([column.pieces.centroid(mesh) for column in columns]).reshape(-1, 2)
    with messages.about():
        _refuse_twin_columns(columns, centroids)
        bedded = np.concatenate([np.zeros(0, int), *(soil.pieces.cells for soil in soils)])
        cells = np.array([column.pieces.cells[0] for column in columns], int)
        refuse_mechanisms(mesh, supports, bedded, (cells, centroids))
    warn_of_corners(mesh, supports, messages)
    _warn_of_units_and_forces(case, mesh, material, messages)
    problem = Problem(mesh, material, supports, loads, soils, columns, list(names))
    return problem, outlines_of(case, picker, problem, source)


def _bed(mesh: Mesh, pieces: Pieces, stiffness: float, reaction: int) -> Bed:
    return Bed(pieces, stiffness, reaction, float(pieces.measures(mesh).sum()))


def _material(case: Case, picker: Picker, messages: Messages) -> Material:
    """Later regions override earlier ones, key by key."""
    mesh, plates = picker.mesh, [case.plate]
    with messages.about("plate"):
        materials = [Material.of(case.plate)]
    label = np.zeros(mesh.cell_count, int)
    for position, region in enumerate(case.region, 1):
        with messages.about(f"region[{position}].on"):
            chosen = cells_of(region, picker, messages)
        beneath, place_in = np.unique(label[chosen], return_inverse=True)
        label[chosen] = len(plates) + place_in
        with messages.about(f"region[{position}]"):
            for number in beneath:
                plates.append(plates[number].under(region))
                materials.append(Material.of(plates[-1]))
    material = Material.joined(materials)[label]
    with np.errstate(all="ignore"), messages.about("plate"):
        sizes = np.log10([material.D, material.S, material.thickness / mesh.extent])
        if not (
            abs(sizes[:2]).max() < 100 and abs(sizes[2]).max() < 15 and 1e-30 < mesh.extent < 1e30
        ):
            raise InputError(
                "thickness, youngs_modulus and the mesh's size are too extreme for double "
                "precision. Check their units."
            )
    return material


def _check_outputs(case: Case, picker: Picker, messages: Messages) -> None:
    for position, probe in enumerate(case.probe, 1):
        with messages.about(f"probe[{position}].at"):
            clip_point(picker.locator, np.array(probe.at))
    for position, section in enumerate(case.section, 1):
        with messages.about(f"section[{position}].line"):
            if not len(clip_line(picker.locator, np.array(section.line)).cell):
                raise InputError(f"{Line(section.line)} is outside the plate.")


def _refuse_twin_columns(columns: Sequence[Bed], centroids: Floats) -> None:
    """Two rigid columns on one footprint could share their load in any way."""
    seen: dict[tuple[float, ...], int] = {}
    for position, (column, centroid) in enumerate(zip(columns, centroids, strict=True), 1):
        if np.isinf(column.stiffness):
            size = column.area**0.5
            key = (*np.round((centroid - centroids[0]) / size, 4), float(f"{size:.5g}"))
            if seen.setdefault(key, position) != position:
                raise InputError(
                    f"column[{position}] repeats column[{seen[key]}] at {place(centroid)}."
                )


def _warn_of_units_and_forces(
    case: Case, mesh: Mesh, material: Material, messages: Messages
) -> None:
    span = float((mesh.bounds[2:] - mesh.bounds[:2]).min())
    if material.thickness.max() > span:
        messages.warn(
            f"The thickness, {material.thickness.max():g}, exceeds the plate's span, {span:g}. "
            "Are they in the same units?"
        )
    points = [place(np.array(load.at)) for load in case.load if load.at]
    if points:
        messages.warn(
            "Under a point force, moments, shears and the shear part of the deflection have no "
            f"limit under mesh refinement: {', '.join(points[:4])}{', ...' * (len(points) > 4)}. "
            "For values there, spread the force as a pressure on its patch."
        )
