"""VTK's cell types and integer cell data, for its legacy and XML files."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Ints
from ...errors import InputError
from .contents import Contents, by_value
from .scan import damaged

_CODES = {
    "point": (1, 2),
    "line": (3, 21, 35, 68),
    "polyline": (4,),
    "triangle": (5, 22, 34, 69),
    "strip": (6,),
    "polygon": (7,),
    "pixel": (8,),
    "quadrilateral": (9, 23, 28),
    "Lagrange quadrilateral": (70,),
    "quadratic-linear quadrilateral": (30,),
    "quadratic polygon": (36,),
    "solid": (*range(10, 17), 24, 25, 26, 27, 29, 31, 32, 33, 37, 41, 42, 71, 72, 73, 74),
}
_SHAPES = {code: shape for shape, codes in _CODES.items() for code in codes}
_TAG_WORDS = ("physical", "material", "region", "ref", "tag", "attribute", "entity", "group")
_MAX_TAGS = 1000


def add_cells(contents: Contents, types: Ints, values: Ints, starts: Ints, sizes: Ints) -> Ints:
    """Add cells, called by their place in the file from 0, and return their element numbers."""
    if len(types) != len(sizes):
        raise damaged(f"there are {len(sizes):,} cells and {len(types):,} cell types")
    elements = contents.enrol_unnamed(len(types))
    for code, chosen in by_value(types):
        if code == 0:
            contents.notes.append(f"Left out {len(chosen):,} of VTK's empty cells.")
        elif code not in _SHAPES:
            raise InputError(
                f"cell {elements[chosen[0]]} has VTK type {code} with {sizes[chosen[0]]} nodes, "
                "which is not supported. Export linear, quadratic or Lagrange cells."
            )
        else:
            shape = _SHAPES[code]
            contents.add_lists(shape, values, starts[chosen], sizes[chosen], elements[chosen])
    return elements


def shifted(values: Ints, count: int, first: int) -> Ints:
    """The point numbers of a piece with `count` points, after `first` points of other pieces."""
    wrong = (values < 0) | (values >= count)
    if wrong.any():
        raise damaged(f"a cell refers to point {values[wrong][0]}, which is not defined")
    return values + first if first else values


def add_cell_data(contents: Contents, elements: Ints, arrays: dict[str, NDArray[Any]]) -> None:
    """Make groups "array:tag" of each integer array, and "tag" of the likeliest one."""
    notes, usable = [], []
    for name, tags in arrays.items():
        if len(tags) != len(elements):
            raise damaged(f'the cell data "{name}" do not have one value for each cell')
        if name.startswith("vtk"):
            continue
        if len(np.unique(tags)) > _MAX_TAGS:
            notes.append(f'The cell data "{name}" have over {_MAX_TAGS} values and make no groups.')
        else:
            usable.append(name)
    usable.sort(key=lambda name: [word not in name.lower() for word in _TAG_WORDS])
    if usable:
        contents.tag(elements, arrays[usable[0]])
    if len(usable) > 1:
        notes.append(f'Integer tags are those of the cell data "{usable[0]}".')
    for name in usable:
        contents.tag(elements, arrays[name], f"{name}:")
    contents.notes += [note for note in notes if note not in contents.notes]
