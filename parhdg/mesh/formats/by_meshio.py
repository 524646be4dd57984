"""The formats that meshio reads, with guards against its exits, its printing and its silences."""

import contextlib
import io
import re
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from ...arrays import Ints
from ...errors import InputError
from .contents import Contents
from .medit import tag_vertices
from .scan import damaged, text_of, unreadable

_FORMATS = {".meshb": "medit", ".avs": "avsucd", ".tec": "tecplot"}  # others go by their suffix
_SHAPES = {
    "vertex": "point",
    "line": "line",
    "triangle": "triangle",
    "quad": "quadrilateral",
    "polygon": "polygon",
}
_TAGS = ("medit:ref", "ugrid:ref", "avsucd:material")


class _Finite:
    """A file that raises at its end, where meshio would wait for ever for another line."""

    def readline(self, size: int | None = -1, /) -> Any:
        if line := super().readline(size):  # type: ignore[misc]
            return line
        raise damaged("it ends too soon")


class _FiniteBytes(_Finite, io.BytesIO):
    pass


class _FiniteText(_Finite, io.StringIO):
    pass


def read(data: bytes, path: Path) -> Contents:
    suffix = path.suffix.lower()
    kind = _FORMATS.get(suffix, suffix[1:])
    if kind == "stl" and b"\0" in data[80:84] and b"solid" not in data[:80]:
        announced, held = int.from_bytes(data[80:84], "little"), (len(data) - 84) // 50
        if announced != held:
            raise damaged(f"it announces {announced:,} triangles and holds {max(held, 0):,}")
    mesh, remark = _quietly(data, path, kind)
    if "End-of-file" in remark:
        raise damaged("it ends too soon")
    _refuse_lost_cells(data, kind, sum(len(block) for block in mesh.cells if block.data.size))

    if kind == "stl" and b"Created by Gmsh" in data[:80]:
        _refuse_halved_cells(mesh.cells_dict["triangle"].astype(np.int64), len(mesh.points))

    contents = Contents(base=1)
    if remark and kind == "medit":
        contents.notes.append(f"Left out sections of the file ({remark}).")
    contents.points = [mesh.points]
    key = next((key for key in _TAGS if key in mesh.cell_data), None)
    for number, block in enumerate(mesh.cells):
        elements = contents.enrol_unnamed(len(block))
        shape = _SHAPES.get(block.type.rstrip("0123456789"), "solid")
        contents.add(shape, block.data.astype(np.int64) + 1, elements)
        if key:
            contents.tag(elements, mesh.cell_data[key][number])
    if kind == "medit" and all(block.type != "line" for block in mesh.cells):
        tag_vertices(contents, mesh.point_data["medit:ref"])
    return contents


def _quietly(data: bytes, path: Path, kind: str) -> tuple[Any, str]:
    """The mesh, and what meshio said while it read it."""
    said = io.StringIO()
    with contextlib.ExitStack() as stack:
        stack.enter_context(contextlib.redirect_stdout(said))
        stack.enter_context(contextlib.redirect_stderr(said))
        source: Any = path
        if kind == "ply":
            source = _FiniteBytes(data)
        elif kind == "tecplot":
            source = _FiniteText(text_of(data))
        elif kind == "medit" and not path.name.endswith("b"):
            raise InputError("write its suffix in lower case, as .meshb.")
        try:
            mesh = meshio.read(source, kind)
        except SystemExit:
            cause = said.getvalue().partition("Error:")[0].strip()
            raise unreadable(cause or "meshio does not know it") from None
    return mesh, " ".join(said.getvalue().split())


def _refuse_halved_cells(triangles: Ints, points: int) -> None:
    """Of a quadrilateral of higher order, Gmsh writes one triangle. Then most edges are open."""
    ends = np.sort([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()], axis=0)
    uses = np.unique(ends[0] * points + ends[1], return_counts=True)[1]
    if (uses == 1).sum() > 1.1 * points:
        raise InputError(
            "its triangles meet mostly at corners, as when Gmsh writes half of each quadrilateral "
            "of higher order to an STL file. Save the mesh as MSH, or with order 1."
        )


def _refuse_lost_cells(data: bytes, kind: str, count: int) -> None:
    """meshio returns what it finds of a short file, and only the first zone of a Tecplot file."""
    if kind == "tecplot" and len(re.findall(rb"(?im)^\s*ZONE\b", data)) > 1:
        raise InputError("it has several zones. Export the mesh as one zone.")
    if kind == "stl" and len(data) != 84 + 50 * count and b"endsolid" not in data[-1024:]:
        raise damaged("the closing endsolid is missing")
    faces = re.search(rb"(?m)^element face (\d+)", data) if kind == "ply" else None
    if faces and int(faces[1]) != count:
        raise damaged(f"it announces {int(faces[1]):,} elements and holds {count:,}")
