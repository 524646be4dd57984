"""SU2's text format, whose cells have VTK's type numbers and node order."""

import re
from pathlib import Path

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from .contents import Contents
from .scan import checked_count, damaged, integer, numbers, text_of, whole
from .vtk_cells import add_cells

_NODES = {1: 1, 3: 2, 21: 3, 5: 3, 22: 6, 68: 2, 69: 3, 9: 4, 23: 8, 28: 9}
_NODES |= {10: 4, 12: 8, 13: 6, 14: 5, 24: 10, 25: 20, 26: 15, 27: 13, 29: 27, 32: 18}  # solids
_ANY_ORDER = (9, 68, 69)  # types that Gmsh gives to cells of order 3 and more
_KEYWORD = re.compile(r"(?m)^[ \t]*([A-Za-z]\w*)[ \t]*=(.*)")


def read(data: bytes, path: Path) -> Contents:
    parts = _KEYWORD.split(re.sub(r"(?m)^[ \t]*%.*", "", text_of(data)))
    keys = [key.upper() for key in parts[1::3]]
    if keys.count("NELEM") > 1:
        raise InputError("it has several zones. Export the mesh as one zone.")
    if "NDIME" not in keys:
        raise InputError("it has no NDIME=, as an SU2 mesh does. Export the mesh again.")
    contents, marker, markers, dimension = Contents(), "", 0, 2
    for key, value, body in zip(keys, parts[2::3], parts[3::3], strict=True):
        if key == "MARKER_TAG":
            marker = value.strip()
        if key not in ("NDIME", "NMARK", "NPOIN", "NELEM", "MARKER_ELEMS"):
            continue
        count = checked_count(integer([*value.partition("%")[0].split(), ""][0], key), key)
        if key == "NDIME":
            dimension = count
        elif key == "NMARK":
            markers = count
        elif key == "NPOIN":
            values, starts, sizes = _rows(body, count, key)
            if dimension not in (2, 3) or (sizes < dimension).any():
                raise damaged(f"a point does not have the {dimension} coordinates of NDIME")
            contents.points = [values[starts[:, None] + np.arange(dimension)]]
        elif key == "NELEM":
            _add_elements(contents, body, count, key)
        else:
            contents.groups[marker].append(_add_elements(contents, body, count, key))
    if markers != keys.count("MARKER_ELEMS"):
        raise damaged(f"it announces {markers} markers and holds {keys.count('MARKER_ELEMS')}")
    return contents


def _rows(body: str, count: int, where: str) -> tuple[np.ndarray, Ints, Ints]:
    """The numbers of `count` lines, and each line's start and size among them."""
    body = re.sub(r"%.*", "", body)
    sizes = np.array([len(line.split()) for line in body.split("\n")])
    sizes = sizes[sizes > 0]
    if len(sizes) != count:
        raise damaged(f"{where} announces {count:,} lines and holds {len(sizes):,}")
    return numbers(body, where), np.cumsum(sizes) - sizes, sizes


def _add_elements(contents: Contents, body: str, count: int, where: str) -> Ints:
    """A line holds the type, the nodes, and perhaps the element's number."""
    values, starts, sizes = _rows(body, count, where)
    values = whole(values, where)
    codes, kind = np.unique(values[starts], return_inverse=True)
    if unknown := sorted(set(codes.tolist()) - set(_NODES)):
        raise InputError(
            f"SU2 element type {unknown[0]} is not supported. Export triangles or quadrilaterals "
            "of first or second order."
        )
    nodes = np.array([_NODES[code] for code in codes], int)[kind]
    numbered = (values[starts + sizes - 1] == np.arange(count)).all() and where == "NELEM"
    higher = np.isin(values[starts], _ANY_ORDER) & (sizes > nodes + 1 + numbered)
    higher &= (values[starts] != 9) | (sizes > 12)
    nodes = np.where(higher, sizes - 1 - numbered, nodes)
    if (sizes <= nodes).any():
        raise damaged(f"an element of {where} has too few nodes")
    return add_cells(contents, values[starts], values, starts + 1, nodes)
