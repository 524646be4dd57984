"""Medit's text format, .mesh."""

from pathlib import Path

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from .contents import Contents, by_value
from .scan import Stream, keyword_sections, uncommented, whole

_ELEMENTS = {
    "edges": ("line", 2),
    "edgesp2": ("line", 3),
    "triangles": ("triangle", 3),
    "trianglesp2": ("triangle", 6),
    "quadrilaterals": ("quadrilateral", 4),
    "quadrangles": ("quadrilateral", 4),
    "quadrilateralsq2": ("quadrilateral", 9),
    "tetrahedra": ("solid", 4),
    "tetrahedrap2": ("solid", 10),
    "pyramids": ("solid", 5),
    "prisms": ("solid", 6),
    "pentahedra": ("solid", 6),
    "hexahedra": ("solid", 8),
    "hexahedraq2": ("solid", 27),
}
_SECOND_ORDER = {"line": 3, "triangle": 6, "quadrilateral": 9}  # Gmsh may use the plain keyword
_CELL_WORDS = ("triangle", "quad", "poly", "tetra", "hexa", "prism", "pyramid")


def read(data: bytes, path: Path) -> Contents:
    sections = keyword_sections(uncommented(data))
    keys = [word.lower() for word, _ in sections]
    if "meshversionformatted" not in keys:
        raise InputError(
            "it does not start with MeshVersionFormatted, as a Medit file does. If it comes from "
            "MFEM or another program, export it as VTK or Gmsh."
        )
    contents, dimension = Contents(base=1), 3
    for key, (word, body) in zip(keys, sections, strict=True):
        if key == "dimension":
            dimension = Stream(body, word).one()
        elif key == "vertices":
            stream = Stream(body, word)
            rows = stream.rows(stream.count(), dimension + 1)
            stream.finish()
            contents.points = [rows[:, :-1]]
            if "edges" not in keys and "edgesp2" not in keys:
                tag_vertices(contents, whole(rows[:, -1], word))
        elif key in _ELEMENTS:
            shape, size = _ELEMENTS[key]
            stream = Stream(body, word)
            count = stream.count()
            if len(stream.data) == 1 + count * (_SECOND_ORDER.get(shape, size) + 1):
                size = _SECOND_ORDER.get(shape, size)
            rows = stream.rows(count, size + 1, "i8")
            stream.finish()
            elements = contents.enrol(np.arange(len(rows)) + 1)
            contents.add(shape, rows[:, :-1], elements)
            contents.tag(elements, rows[:, -1])
        elif key.startswith(_CELL_WORDS) and not key.endswith("ordering"):
            raise InputError(
                f"the section {word} is not supported. Export triangles or quadrilaterals of "
                "first or second order."
            )
    if "end" not in keys:
        contents.notes.append("The file lacks its closing End, so check that it is complete.")
    return contents


def tag_vertices(contents: Contents, references: Ints) -> None:
    """Groups from the vertices' references, for a file that lists no edges."""
    contents.point_groups = {str(tag): points for tag, points in by_value(references) if tag}
