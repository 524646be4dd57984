"""VTK XML files, in which each cell is cut into linear triangles with points of its own.

The arrays are streamed one patch at a time, so that writing takes no memory of the mesh's size;
meshio needs them whole, and several copies of each.
"""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple
from xml.etree import ElementTree

import numpy as np

from ..arrays import Floats
from ..hdg.quadrature import lattice
from ..results.fields import QUANTITIES, Fields
from .folder import Staging

ENDINGS = (".vtu", ".pvtu", "-pieces")
_TRIANGLE = 5
_SCALARS = [name for name in QUANTITIES if name not in ("rx", "ry")]
_FILE = {"version": "1.0", "byte_order": "LittleEndian", "header_type": "UInt64"}
_ACTIVE = {"PointData": {"Scalars": "deflection", "Vectors": "displacement"}}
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


_FIELDS = (
    *(_Array("PointData", name) for name in _SCALARS),
    _Array("PointData", "rotation", 3),
    _Array("PointData", "displacement", 3),
    _Array("CellData", "thickness"),
    _Array("Points", "points", 3),
)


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
    comm = staging.comm
    busy = [rank for rank, cells in enumerate(comm.allgather(fields.mesh.cell_count)) if cells]
    pieces = {rank: f"{stem}-pieces/{rank:04}.vtu" for rank in busy}
    with staging.writing():
        if comm.rank == 0 and comm.size > 1:
            write_index(staging.file(f"{stem}.pvtu"), list(pieces.values()))
        if comm.rank in pieces:
            path = staging.file(pieces[comm.rank] if comm.size > 1 else f"{stem}.vtu")
            write_piece(path, fields, factors, fields.patches[0].basis.degree)


def write_piece(path: Path, fields: Fields, factors: Floats, degree: int) -> None:
    """This rank's cells as a .vtu file."""
    order = max(degree, 2)
    tiles = int((fields.mesh.sizes - 2).sum())
    points, cells = (tiles * len(part) for part in lattice(order))
    index = "Int32" if 3 * cells < 2**31 else "Int64"
    arrays = (
        *_FIELDS,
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
        for part in _parts(fields, factors, order):
            for name, stream in streams.items():
                stream.add(part[name])
        for stream in streams.values():
            stream.finish()


def _parts(fields: Fields, factors: Floats, order: int) -> Iterator[dict[str, np.ndarray]]:
    """Each patch's share of every array."""
    nodes, triangles = lattice(order)
    points_before = cells_before = 0
    for patch, points, values in fields.sampled(order, factors):
        named = dict(zip(QUANTITIES, values.reshape(-1, len(QUANTITIES)).T, strict=True))
        zero = np.zeros_like(named["deflection"])
        firsts = points_before + np.arange(0, len(zero), len(nodes))
        cells = len(firsts) * len(triangles)
        yield {
            **named,
            "rotation": np.column_stack([named["rx"], named["ry"], zero]),
            "displacement": np.column_stack([zero, zero, -named["deflection"]]),
            "thickness": np.repeat(patch.thickness, cells // len(points)),
            "points": np.column_stack([points.reshape(-1, 2), zero]),
            "connectivity": firsts[:, None, None] + triangles,
            "offsets": 3 * (cells_before + np.arange(1, cells + 1)),
            "types": np.full(cells, _TRIANGLE),
        }
        points_before += len(zero)
        cells_before += cells


def write_index(path: Path, pieces: Sequence[str]) -> None:
    """The .pvtu file that joins the pieces, which are given by their paths from it."""
    root, grid = _document("PUnstructuredGrid")
    grid.set("GhostLevel", "0")
    _declare(grid, _FIELDS, prefix="P")
    for piece in pieces:
        ElementTree.SubElement(grid, "Piece", Source=piece)
    path.write_bytes(_text(root))


def _document(kind: str) -> tuple[ElementTree.Element, ElementTree.Element]:
    root = ElementTree.Element("VTKFile", {"type": kind, **_FILE})
    return root, ElementTree.SubElement(root, kind)


def _declare(
    parent: ElementTree.Element, arrays: Sequence[_Array], prefix: str = ""
) -> list[ElementTree.Element]:
    sections = {
        name: ElementTree.SubElement(parent, prefix + name, _ACTIVE.get(name, {}))
        for name in dict.fromkeys(array.section for array in arrays)
    }
    return [
        ElementTree.SubElement(sections[array.section], prefix + "DataArray", array.attributes)
        for array in arrays
    ]


def _text(root: ElementTree.Element) -> bytes:
    ElementTree.indent(root)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n"
