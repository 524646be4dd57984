"""Medit's binary format, .meshb, through meshio."""

import contextlib
import io
from pathlib import Path

import meshio
import numpy as np

from .contents import Contents
from .medit import tag_vertices
from .scan import damaged

_SHAPES = {"line": "line", "triangle": "triangle", "quad": "quadrilateral"}


def read(data: bytes, path: Path) -> Contents:
    remarks = io.StringIO()
    with contextlib.redirect_stderr(remarks), path.open("rb") as file:
        mesh = meshio.medit._medit.read_binary_buffer(file)
    remark = " ".join(remarks.getvalue().split())
    if "End-of-file" in remark:
        raise damaged("the closing keyword is missing")
    contents = Contents(base=1)
    if remark:
        contents.notes.append(f"Left out sections of the file ({remark}).")
    contents.points = [mesh.points]
    for block, tags in zip(mesh.cells, mesh.cell_data["medit:ref"], strict=True):
        elements = contents.enrol(np.arange(len(block)) + 1)
        contents.add(_SHAPES.get(block.type, "solid"), block.data.astype(np.int64) + 1, elements)
        contents.tag(elements, tags)
    if all(block.type != "line" for block in mesh.cells):
        tag_vertices(contents, mesh.point_data["medit:ref"])
    return contents
