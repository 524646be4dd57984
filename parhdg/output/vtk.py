"""VTK XML files, in which each cell is cut into linear triangles with points of its own.

The arrays are streamed one patch at a time, so that writing takes no memory of the mesh's size;
meshio needs them whole, and several copies of each.
"""

from base64 import b64encode
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple
from xml.etree import ElementTree

import numpy as np

from ..arrays import Floats
from ..hdg.quadrature import lattice
from ..results.envelopes import bounds
from ..results.fields import PEAKS, Fields, Patch
from .folder import Staging

ENDINGS = (".vtu", ".pvtu", "-pieces")
_TRIANGLE = 5
_FILE = {"version": "1.0", "byte_order": "LittleEndian", "header_type": "UInt64"}
_ACTIVE = {"Scalars": "deflection", "Vectors": "displacement"}
_GAP = "@"  # stands for an array's data in the XML


class _Array(NamedTuple):
    section: str
    name: str
    components: int = 1
    type: str = "Float64"

    @property
    def dtype(self) -> np.dtype:
        return np.dtype(self.type.lower()).newbyteorder("<")

    @property
    def attributes(self) -> dict[str, str]:
        several = {"NumberOfComponents": str(self.components)} if self.components > 1 else {}
        return {"type": self.type, "Name": self.name, **several}


Values = Callable[[Patch, Floats], dict[str, np.ndarray]]  # point data, at points (cells, q, 2)
_GRID = _Array("CellData", "thickness"), _Array("Points", "points", 3)
_RESULT = (
    *(_Array("PointData", name) for name in PEAKS if name not in ("rx", "ry")),
    _Array("PointData", "rotation", 3),
    _Array("PointData", "displacement", 3),
)
_ENVELOPE = [
    _Array("PointData", f"{name}_{end}{ending}", type=kind)
    for name in PEAKS
    for end in ("min", "max")
    for ending, kind in (("", "Float64"), ("_result", "Int16"))
]


class _Stream:
    """One array's base64 text, written a part at a time from a place in the file."""

    def __init__(self, file: BinaryIO, dtype: np.dtype, count: int) -> None:
        self._file, self._dtype, self._place = file, dtype, file.tell()
        size = count * dtype.itemsize
        self._waiting = size.to_bytes(8, "little")
        file.seek(self._place + (8 + size + 2) // 3 * 4)

    def add(self, values: np.ndarray) -> None:
        data = self._waiting + values.astype(self._dtype, copy=False).tobytes()
        whole = len(data) // 3 * 3
        self._waiting = data[whole:]
        self._file.seek(self._place)
        self._place += self._file.write(b64encode(data[:whole]))

    def finish(self) -> None:
        self._file.seek(self._place)
        self._file.write(b64encode(self._waiting))


def write_fields(staging: Staging, stem: str, fields: Fields, factors: Floats) -> None:
    """Collective. A .vtu file; or from several ranks, a .pvtu file and its pieces."""

    def values(patch: Patch, points: Floats) -> dict[str, np.ndarray]:
        rows = np.moveaxis(patch.values(slice(None), points, factors), 2, 0)
        named = dict(zip(PEAKS, rows.reshape(len(PEAKS), -1), strict=True))
        zero = np.zeros_like(named["deflection"])
        named["rotation"] = np.column_stack([named["rx"], named["ry"], zero])
        return named | {"displacement": np.column_stack([zero, zero, -named["deflection"]])}

    _write(staging, stem, fields, _RESULT, values)


def write_envelope(staging: Staging, stem: str, fields: Fields, factors: Sequence[Floats]) -> None:
    """Collective. The least and greatest fields, each with the position of its result from 0."""

    def values(patch: Patch, points: Floats) -> dict[str, np.ndarray]:
        each = (np.moveaxis(patch.values(slice(None), points, row), 2, 0) for row in factors)
        return {
            f"{name}_{end}{ending}": row
            for end, found in zip(("min", "max"), bounds(each), strict=True)
            for ending, rows in zip(("", "_result"), found, strict=True)
            for name, row in zip(PEAKS, rows, strict=True)
        }

    _write(staging, stem, fields, _ENVELOPE, values)


def _write(
    staging: Staging, stem: str, fields: Fields, data: Sequence[_Array], values: Values
) -> None:
    comm = staging.comm
    busy = [rank for rank, cells in enumerate(comm.allgather(fields.mesh.cell_count)) if cells]
    pieces = {rank: f"{stem}-pieces/{rank:04}.vtu" for rank in busy}
    with staging.writing():
        if comm.rank == 0 and comm.size > 1:
            _write_index(staging.file(f"{stem}.pvtu"), data, list(pieces.values()))
        if comm.rank in pieces:
            path = staging.file(pieces[comm.rank] if comm.size > 1 else f"{stem}.vtu")
            write_piece(path, fields, data, values)


def write_piece(path: Path, fields: Fields, data: Sequence[_Array], values: Values) -> None:
    """This rank's cells as a .vtu file."""
    order = max(fields.patches[0].basis.degree, 2)
    tiles = int((fields.mesh.sizes - 2).sum())
    points, cells = (tiles * len(part) for part in lattice(order))
    index = "Int32" if 3 * cells < 2**31 else "Int64"
    arrays = (
        *data,
        *_GRID,
        _Array("Cells", "connectivity", type=index),
        _Array("Cells", "offsets", type=index),
        _Array("Cells", "types", type="UInt8"),
    )
    root, grid = _document("UnstructuredGrid")
    piece = ElementTree.SubElement(
        grid, "Piece", NumberOfPoints=str(points), NumberOfCells=str(cells)
    )
    for element in _declare(piece, arrays):
        element.set("format", "binary")
        element.text = _GAP
    *before, end = _text(root).split(_GAP.encode())
    streams = {}
    with path.open("wb") as file:
        for array, text in zip(arrays, before, strict=True):
            rows = points if array.section.startswith("Point") else cells
            width = 3 if array.name == "connectivity" else array.components
            file.write(text)
            streams[array.name] = _Stream(file, array.dtype, rows * width)
        file.write(end)
        for part in _parts(fields, values, order):
            for name, stream in streams.items():
                stream.add(part[name])
        for stream in streams.values():
            stream.finish()


def _parts(fields: Fields, values: Values, order: int) -> Iterator[dict[str, np.ndarray]]:
    """Each patch's share of every array."""
    nodes, triangles = lattice(order)
    points_before = cells_before = 0
    for patch in fields.patches:
        points = patch.lattice(slice(None), order)
        zero = np.zeros(points.size // 2)
        firsts = points_before + np.arange(0, len(zero), len(nodes))
        cells = len(firsts) * len(triangles)
        yield {
            **values(patch, points),
            "thickness": np.repeat(patch.thickness, cells // len(points)),
            "points": np.column_stack([points.reshape(-1, 2), zero]),
            "connectivity": firsts[:, None, None] + triangles,
            "offsets": 3 * (cells_before + np.arange(1, cells + 1)),
            "types": np.full(cells, _TRIANGLE),
        }
        points_before += len(zero)
        cells_before += cells


def _write_index(path: Path, data: Sequence[_Array], pieces: Sequence[str]) -> None:
    """The .pvtu file that joins the pieces, which are given by their paths from it."""
    root, grid = _document("PUnstructuredGrid")
    grid.set("GhostLevel", "0")
    _declare(grid, (*data, *_GRID), prefix="P")
    for piece in pieces:
        ElementTree.SubElement(grid, "Piece", Source=piece)
    path.write_bytes(_text(root))


def _document(kind: str) -> tuple[ElementTree.Element, ElementTree.Element]:
    root = ElementTree.Element("VTKFile", {"type": kind, **_FILE})
    return root, ElementTree.SubElement(root, kind)


def _declare(
    parent: ElementTree.Element, arrays: Sequence[_Array], prefix: str = ""
) -> list[ElementTree.Element]:
    active = {"PointData": _ACTIVE} if arrays[0] == _RESULT[0] else {}
    sections = {
        name: ElementTree.SubElement(parent, prefix + name, active.get(name, {}))
        for name in dict.fromkeys(array.section for array in arrays)
    }
    return [
        ElementTree.SubElement(sections[array.section], prefix + "DataArray", array.attributes)
        for array in arrays
    ]


def _text(root: ElementTree.Element) -> bytes:
    ElementTree.indent(root)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n"
