"""Wavefront OBJ: faces of any size, with the groups of `g`, `o` and `usemtl`."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from ...errors import InputError
from .contents import Contents
from .scan import damaged, integer, number, text_of, uncommented

_SHAPES = {"f": "polygon", "fo": "polygon", "l": "polyline", "p": "point"}


def read(data: bytes, path: Path) -> Contents:
    points: list[list[float]] = []
    rows: dict[tuple[str, int], list[list[int]]] = defaultdict(list)  # element number, then nodes
    members: dict[str, list[int]] = defaultdict(list)
    names: dict[str, list[str]] = {"g": [], "o": [], "usemtl": []}
    ids: list[int] = []
    counts: dict[str, int] = defaultdict(int)
    text = uncommented(data)
    for index, line in enumerate(text.replace("\\\n", " ").split("\n"), 1):
        key, *words = line.split() or [""]
        key, where = key.lower(), f"line {index}"
        if key == "v":
            if len(words) < 2:
                raise damaged(f"the point on {where} lacks coordinates")
            points.append([number(word, where) for word in [*words, "0"][:3]])
        elif key in _SHAPES:
            nodes = [integer(word.partition("/")[0], where) for word in words]
            nodes = [node + len(points) + 1 if node < 0 else node for node in nodes]
            rows[_SHAPES[key], len(nodes)].append([len(ids), *nodes])
            for name in (*names["g"], *names["o"], *names["usemtl"]):
                members[name].append(len(ids))
            counts[_SHAPES[key]] += 1
            ids.append(counts[_SHAPES[key]])
        elif key in names:
            whole_name = [" ".join(words)] if words else []
            names[key] = list(dict.fromkeys(whole_name + (words if key == "g" else [])))
        elif key == "surf":
            raise InputError(f"{where} has a free-form surface. Export it as polygons.")
    contents = Contents(base=1)
    contents.ending = text[-1:] if text.rstrip().rpartition("\n")[2].startswith("f") else ""
    contents.points = [np.reshape(points, (-1, 3))]
    contents.enrol(np.array(ids, int))
    by_gmsh = text_of(data[:80]).startswith("# Gmsh OBJ export")
    for (shape, _), block in rows.items():
        table = np.array(block)
        if shape == "polygon" and by_gmsh:  # its faces of higher order list their corners first
            shape = "triangle or quadrilateral"
        contents.add(shape, table[:, 1:], table[:, 0])
    contents.groups = {name: [np.array(elements)] for name, elements in members.items()}
    return contents
