"""Salome's MED files, which are HDF5. Tables are stored column by column."""

import io
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...arrays import Ints
from ...errors import InputError
from ...text import decode
from .contents import Contents, by_value
from .scan import checked_count, damaged, whole

_ELEMENTS = {
    "PO1": ("point", 1),
    **{f"SE{size}": ("line", size) for size in (2, 3, 4)},
    **{f"TR{size}": ("triangle", size) for size in (3, 6, 7)},
    **{f"QU{size}": ("quadrilateral", size) for size in (4, 8, 9)},
    **{name: ("solid", int(name[2:])) for name in ("TE4", "PY5", "PE6", "HE8")},
    **{name: ("solid", int(name[1:])) for name in ("T10", "O12", "P13", "P15", "P18")},
    **{name: ("solid", int(name[1:])) for name in ("H20", "H27")},
}
_POLYGONS = {"POG": "polygon", "PO2": "quadratic polygon"}
_NAME_LENGTH = 80


def read(data: bytes, path: Path) -> Contents:
    if b"\x89HDF" not in data[:4096]:
        raise InputError("it is not an HDF5 file, as a MED file is. Export the mesh again.")
    with h5py.File(io.BytesIO(data), "r") as file:
        names = list(file.get("ENS_MAA", ()))
        if len(names) != 1:
            listed = f" ({', '.join(names)})" if names else ""
            raise InputError(f"it holds {len(names)} MED meshes{listed}. Export the plate alone.")
        mesh = file["ENS_MAA"][names[0]]
        if mesh.attrs.get("TYP", 0) or mesh.attrs.get("REP", 0):
            raise InputError(
                "a structured MED grid, or one in curvilinear coordinates, is not supported. "
                "Export an unstructured mesh in Cartesian coordinates."
            )
        dimension = int(mesh.attrs.get("ESP", mesh.attrs["DIM"]))
        step = mesh if "NOE" in mesh else mesh[min(mesh)]  # from version 3 on, there are steps
        families = mesh.get("FAS", file.get(f"FAS/{names[0]}", {}))
        return _contents(step, dimension, families)


def _contents(step: Any, dimension: int, families: Any) -> Contents:
    contents = Contents(base=1)
    contents.points = [_array(step["NOE/COO"]).reshape(dimension, -1).T]
    groups = _groups(families.get("NOEUD", {}))
    points: dict[str, list[Ints]] = {}
    for family, chosen in by_value(_column(step["NOE"], "FAM", len(contents.points[0]))):
        for name in groups.get(family, ()):
            points.setdefault(name, []).append(chosen)
    contents.point_groups = {name: np.concatenate(parts) for name, parts in points.items()}
    cell_groups = _groups(families.get("ELEME", {}))
    for kind, block in step.get("MAI", {}).items():
        elements = _add_cells(contents, kind, block)
        for family, chosen in by_value(_column(block, "FAM", len(elements))):
            for name in cell_groups.get(family, ()):
                contents.groups[name].append(elements[chosen])
    named = {name for names in (*groups.values(), *cell_groups.values()) for name in names}
    contents.report_empty(sorted(named - {*contents.groups, *points}))
    return contents


def _add_cells(contents: Contents, kind: str, block: Any) -> Ints:
    if kind == "POE":
        raise InputError("this is a volume mesh, of polyhedra. Mesh the plate's mid-surface.")
    if kind not in _ELEMENTS | _POLYGONS or "NOD" not in block:
        raise InputError(
            f"its MED cells of type {kind} are not supported. Export triangles, quadrilaterals "
            "or polygons, given by their nodes."
        )
    nodes = whole(_array(block["NOD"]), kind)
    if kind in _POLYGONS:
        offsets = whole(_array(block["INN"]), kind) - 1
        count = len(offsets) - 1
    else:
        shape, size = _ELEMENTS[kind]
        count = len(nodes) // size
    if "NUM" in block:
        elements = contents.enrol(_column(block, "NUM", count))
    else:
        elements = contents.enrol_unnamed(count)
    if kind in _POLYGONS:
        contents.add_lists(_POLYGONS[kind], nodes, offsets[:-1], np.diff(offsets), elements)
    else:
        contents.add(shape, nodes.reshape(size, count).T, elements)
    return elements


def _array(dataset: Any) -> Any:
    checked_count(dataset.size, dataset.name)
    return np.asarray(dataset[()]).ravel()


def _column(block: Any, name: str, count: int) -> Ints:
    """One integer for each node or cell of a block; zeros if it has none."""
    values = whole(_array(block[name]), name) if name in block else np.zeros(count, np.int64)
    if len(values) != count:
        raise damaged(f"{block.name}/{name} has {len(values):,} entries, not {count:,}")
    return values


def _groups(families: Any) -> dict[int, list[str]]:
    """The groups that each family belongs to, by its number."""
    groups = {}
    for family in families.values():
        text = family["GRO/NOM"][()].tobytes() if "GRO/NOM" in family else b""
        names = (text[at : at + _NAME_LENGTH] for at in range(0, len(text), _NAME_LENGTH))
        stripped = (decode(name.partition(b"\0")[0]).strip() for name in names)
        groups[int(family.attrs["NUM"])] = [name for name in stripped if name]
    return groups
