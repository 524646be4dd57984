"""I-DEAS universal files, as Salome, Gmsh and NX write them."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from .contents import Contents, by_value
from .scan import Stream, damaged, record_starts, text_of, whole

_NODES, _ELEMENTS = "2411", "2412"
_GROUPS = ("2435", "2452", "2467", "2477")
_OLD_GROUPS = ("752", "2417", "2429", "2430", "2432")
_BEAMS = (11, 21, 22, 23, 24, 31, 32)  # types with three more fields before their nodes
_LINEAR = dict.fromkeys((41, 51, 61, 74, 81, 91), "triangle")
_LINEAR |= dict.fromkeys((44, 54, 64, 71, 84, 94), "quadrilateral")
_PARABOLIC = dict.fromkeys((42, 52, 62, 72, 82, 92), "triangle")
_PARABOLIC |= dict.fromkeys((45, 55, 65, 75, 85, 95), "quadrilateral")
_SOLIDS = (*range(101, 107), *range(111, 120))
_RIGID = (121, 122)
_NODE_ENTITY, _ELEMENT_ENTITY = 7, 8
_DELIMITER = re.compile(r"(?m)^ {0,4}-1[ \t]*$")


def read(data: bytes, path: Path) -> Contents:
    sets = _data_sets(text_of(data))
    if not all(sets.get(key, "").strip() for key in (_NODES, _ELEMENTS)):
        raise InputError(
            f"it lacks the data sets {_NODES} and {_ELEMENTS}, the nodes and elements of a "
            "universal file. Export the mesh again."
        )
    contents = Contents()
    stream = Stream(sets[_NODES].upper().replace("D", "E"), "the list of nodes")
    nodes = stream.rows((len(stream.data) + 6) // 7, 7)
    contents.labels, contents.points = [whole(nodes[:, 0], stream.where)], [nodes[:, 4:]]
    element_at = _add_elements(contents, Stream(sets[_ELEMENTS], "the list of elements").rest())
    if set(sets) & set(_OLD_GROUPS):
        contents.notes.append(f"Only the groups of data sets {', '.join(_GROUPS)} are read.")
    _add_groups(contents, "".join(sets.get(key, "") for key in _GROUPS), element_at)
    return contents


def _data_sets(text: str) -> dict[str, str]:
    """The lines of the data sets, by their numbers. Each set stands between two lines of -1."""
    parts = _DELIMITER.split(text)
    if len(parts) % 2 == 0 or (len(parts) > 1 and parts[-1].strip()):
        raise damaged("the last data set has no end")
    sets: dict[str, str] = {}
    for part in parts[1::2]:
        key, _, body = part.lstrip().partition("\n")
        sets[key.strip()] = sets.get(key.strip(), "") + body
    return sets


class _Places:
    """Finds labels among those of the nodes, or of the elements."""

    def __init__(self, labels: Ints, noun: str) -> None:
        self.labels, self.order = np.unique(labels, return_index=True)
        if len(self.labels) < len(labels):
            raise InputError(f"two {noun}s have the same number. Renumber them.")

    def __call__(self, labels: Ints) -> Ints:
        """Their places, or -1."""
        at = np.searchsorted(self.labels, labels).clip(0, len(self.labels) - 1)
        return np.where(self.labels[at] == labels, self.order[at], -1)


def _add_elements(contents: Contents, values: Ints) -> _Places:
    """An element is its label, its type, three numbers, the count of its nodes, and those."""

    def length(view: Any, at: int) -> int:
        return 6 + 3 * (view[at + 1] in _BEAMS) + max(view[at + 5], 0)

    starts = record_starts(values, "the list of elements", length)
    ids, types, sizes = values[starts], values[starts + 1], values[starts + 5]
    elements = contents.enrol(ids)
    for code, share in by_value(types):
        for size, chosen in by_value(sizes[share]):
            chosen = share[chosen]
            nodes = values[starts[chosen, None] + 6 + 3 * (code in _BEAMS) + np.arange(size)]
            shape = _LINEAR.get(code) or _PARABOLIC.get(code)
            rim = 6 if shape == "triangle" else 8
            if code in _BEAMS:
                contents.add("line", nodes[:, ::2] if size == 3 else nodes, elements[chosen])
            elif code in _SOLIDS:
                contents.add("solid", nodes, elements[chosen])
            elif shape and code in _LINEAR:  # Gmsh adds the nodes of a higher order at the end
                contents.add(shape, nodes, elements[chosen])
            elif shape and size in (rim, rim + 1):  # the nodes run round the cell
                order = [*range(0, rim, 2), *range(1, rim, 2), *range(rim, size)]
                contents.add(shape, nodes[:, order], elements[chosen])
            elif not shape and (size < 3 or code in _RIGID):
                contents.notes.append(f"Left out elements of type {code}: {len(chosen):,}.")
            else:
                raise InputError(
                    f"element {ids[chosen[0]]} has type {code} and {size} nodes, which is not "
                    "supported. Export triangles or quadrilaterals of first or second order."
                )
    return _Places(ids, "element")


def _add_groups(contents: Contents, text: str, element_at: _Places) -> None:
    """A group is a line of eight numbers, its name, and four numbers for each member."""
    node_at = _Places(contents.labels[0], "node")
    lines, at, empty = text.rstrip().splitlines(), 0, []
    while at < len(lines):
        if not lines[at].strip():
            at += 1
            continue
        head = Stream(lines[at], "a group").take(8, "i8")
        name, count = "".join(lines[at + 1 : at + 2]).strip() or str(head[0]), int(head[7])
        start, at = at + 2, at + 2 + (max(count, 0) + 1) // 2
        rows = Stream("\n".join(lines[start:at]), f'the group "{name}"').rows(count, 4, "i8")
        if len(nodes := node_at(rows[rows[:, 0] == _NODE_ENTITY, 1])):
            contents.point_groups[name] = np.append(
                contents.point_groups.get(name, nodes[:0]), nodes
            )
        if len(members := element_at(rows[rows[:, 0] == _ELEMENT_ENTITY, 1])):
            contents.groups[name].append(members[members >= 0])
        if (members < 0).any():
            contents.faults[name] = "some of its elements are not in the file. Export them too."
        if not len(nodes) + len(members):
            empty.append(name)
    contents.report_empty(empty)
