"""The formats that meshio reads, with guards against its exits, its printing and its silences."""

import contextlib
import io
import re
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from ...errors import InputError
from .contents import Contents, by_value
from .medit import tag_vertices
from .scan import damaged, text_of

_FORMATS = {".meshb": "medit", ".avs": "avsucd", ".tec": "tecplot"}  # others go by their suffix
_SHAPES = {
    "vertex": "point",
    "line": "line",
    "triangle": "triangle",
    "quad": "quadrilateral",
    "polygon": "polygon",
}
_TAGS = ("medit:ref", "ugrid:ref", "avsucd:material", "su2:tag", "cell_tags")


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
    mesh, remark = _quietly(data, path, kind)
    if "End-of-file" in remark or "markers according to NMARK" in remark:
        raise damaged("it ends too soon")
    _refuse_lost_cells(data, kind, sum(len(block) for block in mesh.cells if block.data.size))

    contents = Contents(base=1)
    if remark and kind == "medit":
        contents.notes.append(f"Left out sections of the file ({remark}).")
    contents.points = [mesh.points]
    key = next((key for key in _TAGS if key in mesh.cell_data), None)
    names = _marker_names(data) if kind == "su2" else getattr(mesh, "cell_tags", {})
    for number, block in enumerate(mesh.cells):
        elements = contents.enrol_unnamed(len(block))
        shape = _SHAPES.get(block.type.rstrip("0123456789"), "solid")
        contents.add(shape, block.data.astype(np.int64) + 1, elements)
        for tag, chosen in by_value(mesh.cell_data[key][number]) if key else ():
            for name in names.get(tag, [str(tag)]):
                contents.groups[name].append(elements[chosen])
    if kind == "medit" and all(block.type != "line" for block in mesh.cells):
        tag_vertices(contents, mesh.point_data["medit:ref"])
    families = getattr(mesh, "point_tags", {})
    for name in sorted({name for family in families.values() for name in family}):
        tags = [tag for tag, family in families.items() if name in family]
        if len(points := np.flatnonzero(np.isin(mesh.point_data.get("point_tags", []), tags))):
            contents.point_groups[name] = points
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
            raise damaged(cause or f"it is not a valid {path.suffix} file") from None
    return mesh, " ".join(said.getvalue().split())


def _refuse_lost_cells(data: bytes, kind: str, count: int) -> None:
    """meshio returns what it finds of a short file, and only the first zone of a Tecplot file."""
    if kind == "tecplot" and len(re.findall(rb"(?im)^\s*ZONE\b", data)) > 1:
        raise InputError("it has several zones. Export the mesh as one zone.")
    if kind == "stl" and len(data) != 84 + 50 * count and b"endsolid" not in data[-1024:]:
        raise damaged("the closing endsolid is missing")
    pattern = {
        "ply": rb"(?m)^element face (\d+)",
        "su2": rb"(?m)^\s*(?:NELEM|MARKER_ELEMS)=\s*(\d+)",
    }
    if kind in pattern and (announced := sum(map(int, re.findall(pattern[kind], data)))) != count:
        raise damaged(f"it announces {announced:,} elements and holds {count:,}")


def _marker_names(data: bytes) -> dict[int, list[str]]:
    """SU2's boundary markers, by the numbers that meshio puts in their place."""
    names: dict[int, list[str]] = {0: []}
    tag = 0
    for name in re.findall(r"(?m)^\s*MARKER_TAG=\s*(.*?)\s*$", text_of(data)):
        tag = int(name) if name.isdecimal() else tag + 1
        if names.get(tag, [name]) != [name]:
            raise InputError(f'the marker "{name}" cannot be told from another. Give each a name.')
        names[tag] = [name]
    return names
