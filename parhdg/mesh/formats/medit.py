"""Medit's text format, .mesh."""

import re
from pathlib import Path

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from .contents import Contents, by_value
from .scan import Stream, keyword_sections, uncommented, whole

_ELEMENTS = {  # by the keyword without its order, as in TrianglesP2
    "edges": ("line", 2),
    "triangles": ("triangle", 3),
    "quadrilaterals": ("quadrilateral", 4),
    "quadrangles": ("quadrilateral", 4),
    "tetrahedra": ("solid", 4),
    "pyramids": ("solid", 5),
    "prisms": ("solid", 6),
    "pentahedra": ("solid", 6),
    "hexahedra": ("solid", 8),
}
_SECOND_ORDER = {"edgesp2": 3, "trianglesp2": 6, "quadrilateralsq2": 9}
_CELL_WORDS = ("triangle", "quad", "poly", "tetra", "hexa", "prism", "pyramid")


def read(data: bytes, path: Path) -> Contents:
    sections = keyword_sections(uncommented(data))
    keys = [word.lower() for word, _ in sections]
    if "meshversionformatted" not in keys:
        raise InputError(
            "it does not start with MeshVersionFormatted, as a Medit file does. If it comes from "
            "MFEM or another program, export it as VTK or Gmsh."
        )
    kinds = [re.sub(r"[pq][1-4]$", "", key) for key in keys]
    contents, dimension = Contents(base=1), 3
    for key, kind, (word, body) in zip(keys, kinds, sections, strict=True):
        if key == "dimension":
            dimension = Stream(body, word).one()
        elif key == "vertices":
            stream = Stream(body, word)
            rows = stream.rows(stream.count(), dimension + 1)
            stream.finish()
            contents.points = [rows[:, :-1]]
            if "edges" not in kinds:
                tag_vertices(contents, whole(rows[:, -1], word))
        elif kind in _ELEMENTS:
            shape, size = _ELEMENTS[kind]
            stream = Stream(body, word)
            count, size = stream.count(), _SECOND_ORDER.get(key, size)
            if len(stream.data) != 1 + count * (size + 1):
                size = _nodes_on_a_line(body, size)
            rows = stream.rows(count, size + 1, "i8")
            stream.finish()
            elements = contents.enrol(np.arange(len(rows)) + 1)
            contents.add(shape, rows[:, :-1], elements)
            contents.tag(elements, rows[:, -1])
        elif key.startswith(_CELL_WORDS) and not key.endswith(("1ordering", "2ordering")):
            raise InputError(
                f"the section {word} is not supported. Export triangles or quadrilaterals of "
                "first or second order."
            )
    if "end" not in keys:
        contents.notes.append("The file lacks its closing End, so check that it is complete.")
    return contents


def _nodes_on_a_line(body: str, least: int) -> int:
    """Gmsh writes a cell on each line, with more nodes than its keyword may tell."""
    widths = {len(line.split()) for line in body.strip().split("\n")[1:]}
    return max(widths.pop() - 1, least) if len(widths) == 1 else least


def tag_vertices(contents: Contents, references: Ints) -> None:
    """Groups from the vertices' references, for a file that lists no edges."""
    contents.point_groups = {str(tag): points for tag, points in by_value(references) if tag}
