"""Gmsh MSH 2.2 and 4.1, ASCII and binary."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from .contents import Contents, by_value
from .scan import Stream, checked_count, damaged, integer, record_starts, text_of, whole

_NODES = {  # of each element type; the second tables hold the cells with no inner nodes
    "point": {15: 1},
    "line": {1: 2, 8: 3, 26: 4, 27: 5, 28: 6, 62: 7, 63: 8, 64: 9, 65: 10, 66: 11},
    "triangle": {2: 3, 9: 6, 21: 10, 23: 15, 25: 21, 42: 28, 43: 36, 44: 45, 45: 55, 46: 66}
    | {20: 9, 22: 12, 24: 15, 52: 18, 53: 21, 54: 24, 55: 27, 56: 30},
    "quadrilateral": {3: 4, 10: 9, 36: 16, 37: 25, 38: 36, 47: 49, 48: 64, 49: 81, 50: 100, 51: 121}
    | {16: 8, 39: 12, 40: 16, 41: 20, 57: 24, 58: 28, 59: 32, 60: 36, 61: 40},
    "solid": {4: 4, 5: 8, 6: 6, 7: 5, 11: 10, 12: 27, 13: 18, 14: 14, 17: 20, 18: 15, 19: 13}
    | {29: 20, 30: 35, 31: 56, 32: 22, 33: 28, 92: 64, 93: 125, 99: 32, 100: 44, 137: 16},
}
_TYPES = {code: (shape, size) for shape, codes in _NODES.items() for code, size in codes.items()}
_HEADER = re.compile(rb"\$MeshFormat\s+(\S+)\s+([01])\s+([48])[ \t\r]*\n")
_SECTION = re.compile(rb"\s*\$(\w+)[ \t\r]*\n")


def read(data: bytes, path: Path) -> Contents:
    header = _HEADER.search(data, 0, 4096)
    if not header or header[2] == b"0":
        data = text_of(data).encode()
        header = _HEADER.search(data)
    if not header and data.lstrip().startswith(b"("):
        raise InputError("it is an Ansys Fluent mesh. Export it as a Nastran or Abaqus deck.")
    if not header:
        raise InputError("it has no complete $MeshFormat section. Save it from Gmsh as MSH 4.1.")
    version = header[1].decode("latin-1")
    if version not in ("2", "2.0", "2.1", "2.2", "4.1"):
        raise InputError(f"MSH version {version} is not supported. Save it as MSH 4.1 or 2.2.")
    order = "" if header[2] == b"0" else "<" if data.startswith(b"\1", header.end()) else ">"
    reader = _Reader(order, f"u{header[3].decode()}")
    old = version != "4.1"
    for name, body in _sections(data, header.start()):
        if name == "PhysicalNames":
            reader.read_names(text_of(bytes(body)))
        elif name in ("Entities", "PartitionedEntities") and not old:
            reader.read_entities(reader.stream(body, name), name != "Entities")
        elif name in ("Nodes", "ParametricNodes", "Elements") and old:
            first, _, rest = bytes(body).lstrip().partition(b"\n")
            count = checked_count(integer(first.decode("latin-1").strip(), f"${name}"), f"${name}")
            method = reader.read_elements_2 if name == "Elements" else reader.read_nodes_2
            method(reader.stream(rest, name), count)
        elif name in ("Nodes", "Elements"):
            reader.read_blocks(reader.stream(body, name))
    return reader.finish()


def _sections(data: bytes, at: int) -> Iterator[tuple[str, memoryview]]:
    while (at := data.find(b"$", at)) >= 0:
        start = _SECTION.match(data, at)
        end = data.find(b"$End" + start[1], start.end()) if start else -1
        if not start or end < 0:
            name = data[at : at + 40].split()[0].decode("latin-1")
            raise damaged(f"the section {name} has no end")
        yield start[1].decode(), memoryview(data)[start.end() : end]
        at = end + 1


def _element_type(code: int) -> tuple[str, int]:
    if code not in _TYPES:
        raise InputError(
            f"Gmsh element type {code} is not supported. Mesh the surface with triangles or "
            "quadrilaterals."
        )
    return _TYPES[code]


class _Reader:
    def __init__(self, order: str, size: str) -> None:
        self.order, self.size = order, size  # the byte order, and the type of a size_t
        self.contents = Contents()
        self.names: dict[tuple[int, int], str] = {}  # by dimension and physical tag
        self.members: dict[tuple[int, int], list[Ints]] = defaultdict(list)
        self.physical: dict[tuple[int, int], Ints] = {}  # by dimension and entity

    def stream(self, body: bytes | memoryview, name: str) -> Stream:
        return Stream(body if self.order else str(body, "utf-8"), f"${name}", self.order)

    def read_names(self, text: str) -> None:
        for dimension, tag, name in re.findall(r"(?m)^\s*(\d)[ \t]+(\d+)[ \t]+(\S.*)", text):
            self.names[int(dimension), int(tag)] = name.strip().strip('"')

    def read_entities(self, stream: Stream, partitioned: bool) -> None:
        if partitioned:
            stream.one(self.size)
            stream.take(2 * stream.count(self.size), "i4")
        for dimension, count in enumerate(stream.take(4, self.size)):
            for _ in range(count):
                entity, parent = stream.one(), dimension
                if partitioned:
                    parent = stream.take(2, "i4")[0]
                    stream.take(stream.count(self.size), "i4")
                stream.take(6 if dimension else 3)
                tags = stream.take(stream.count(self.size), "i4")
                if parent == dimension:
                    self.physical[dimension, entity] = abs(tags)
                if dimension:
                    stream.take(stream.count(self.size), "i4")
        stream.finish()

    def read_blocks(self, stream: Stream) -> None:
        """The nodes or the elements of version 4.1."""
        blocks, total = stream.count(self.size), stream.count(self.size)
        stream.take(2, self.size)
        for _ in range(blocks):
            dimension, entity, kind = map(int, stream.take(3, "i4"))
            count = stream.count(self.size)
            total -= count
            if stream.where == "$Nodes":
                self.contents.labels.append(stream.take(count, self.size))
                self.contents.points.append(stream.rows(count, 3 + dimension * kind)[:, :3])
                continue
            shape, size = _element_type(kind)
            rows = stream.rows(count, 1 + size, self.size)
            elements = self.contents.enrol(rows[:, 0].copy())
            self.contents.add(shape, rows[:, 1:], elements)
            for tag in self.physical.get((dimension, entity), ()):
                self.members[dimension, int(tag)].append(elements)
        if total:
            raise damaged(f"{stream.where} does not hold as many entries as it announces")
        stream.finish()

    def read_nodes_2(self, stream: Stream, count: int) -> None:
        if stream.where == "$ParametricNodes":
            rows = []
            for _ in range(count):
                rows.append([stream.one(), *stream.take(3)])
                stream.take(stream.take(2, "i4")[0] % 3)
            table = np.reshape(rows, (-1, 4))
            labels, points = table[:, 0], table[:, 1:]
        elif self.order:
            words = stream.rows(count, 7, "f4")
            labels = words[:, 0].view(self.order + "i4")
            points = words[:, 1:].copy().view(self.order + "f8")
        else:
            table = stream.rows(count, 4)
            labels, points = table[:, 0], table[:, 1:]
        stream.finish()
        self.contents.labels.append(whole(labels, stream.where))
        self.contents.points.append(points)

    def read_elements_2(self, stream: Stream, count: int) -> None:
        values = stream.rest()
        if self.order:  # runs of elements, each after a header: type, elements, tags

            def length(view: Any, at: int) -> int:
                return 3 + view[at + 1] * (1 + view[at + 2] + _element_type(view[at])[1])

            runs = record_starts(values, stream.where, length)
            repeats = values[runs + 1]
            widths = (np.diff(runs, append=len(values)) - 3) // np.maximum(repeats, 1)
            if repeats.sum() != count or (repeats < 0).any() or (values[runs + 2] < 0).any():
                raise damaged("$Elements does not hold as many entries as it announces")
            run = np.repeat(np.arange(len(runs)), repeats)
            rank = np.arange(count) - (np.cumsum(repeats) - repeats)[run]
            starts = runs[run] + 3 + rank * widths[run]
            codes, tags, first = values[runs[run]], values[runs[run] + 2], starts + 1
        else:
            starts = record_starts(
                values, stream.where, lambda v, at: 3 + abs(v[at + 2]) + _element_type(v[at + 1])[1]
            )
            if len(starts) != count:
                raise damaged(f"$Elements announces {count:,} entries and holds {len(starts):,}")
            codes, tags, first = values[starts + 1], abs(values[starts + 2]), starts + 3
        elements = self.contents.enrol(values[starts])
        for code, chosen in by_value(codes):
            shape, size = _TYPES[code]
            nodes = values[(first + tags)[chosen, None] + np.arange(size)]
            self.contents.add(shape, nodes, elements[chosen])
            dimension = {"point": 0, "line": 1}.get(shape, 2)
            for tag, share in by_value(abs(values[first[chosen]]) * (tags[chosen] > 0)):
                if tag:
                    self.members[dimension, tag].append(elements[chosen[share]])

    def finish(self) -> Contents:
        for key, parts in self.members.items():
            for name in dict.fromkeys([self.names.get(key) or str(key[1]), str(key[1])]):
                self.contents.groups[name] += parts
        self.contents.report_empty(
            [name for key, name in self.names.items() if key not in self.members],
            "Check its entities in Gmsh, and save as MSH 4.1: 2.2 loses groups with Mesh.SaveAll.",
        )
        return self.contents
