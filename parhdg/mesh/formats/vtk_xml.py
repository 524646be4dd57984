"""VTK's XML files, .vtu and .vtp: any number of pieces, in every encoding but LZ4."""

import base64
import lzma
import re
import zlib
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, fromstring

import numpy as np
from numpy.typing import NDArray

from ...arrays import Ints
from ...errors import InputError
from .contents import Contents
from .scan import Stream, checked_count, damaged, integer, text_of, whole
from .vtk_cells import add_cell_data, add_cells, shifted

_POLYDATA = {"Verts": 2, "Lines": 4, "Polys": 7, "Strips": 6}  # in VTK's order
_APPENDED = re.compile(rb"""<AppendedData[^>]*encoding\s*=\s*["']raw["'][^>]*>\s*_""")


class _Arrays:
    """Decodes the DataArray elements of one file."""

    def __init__(self, data: bytes) -> None:
        self.raw = None
        if start := _APPENDED.search(data):
            end = data.rfind(b"</AppendedData>")
            if end < start.end():
                raise damaged("the appended data have no end")
            self.raw = memoryview(data)[start.end() : end]
            data = data[: start.start()] + b"</VTKFile>"
        self.root = fromstring(text_of(data).lstrip())
        self.order = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        self.size = "u8" if self.root.get("header_type") == "UInt64" else "u4"
        self.compressor = self.root.get("compressor", "")
        self.appended = self.root.findtext("AppendedData", "").strip()[1:]
        self.offsets = sorted(int(e.get("offset", 0)) for e in self.root.iter("DataArray"))

    def read(self, element: Element | None, where: str, count: int) -> NDArray[Any]:
        """The values of an array, which must be `count` in number."""
        if element is None:
            raise damaged(f"{where} is missing")
        kind = np.dtype(element.get("type", "").lower()).str[1:]
        text = "".join([element.text or "", *(child.tail or "" for child in element)])
        encoding = element.get("format", "ascii")
        if encoding == "ascii":
            stream = Stream(text, where)
        else:
            offset = int(element.get("offset", 0))
            if encoding != "appended":
                block = _from_base64(text)
            elif self.raw is None:
                end = next((other for other in self.offsets if other > offset), None)
                block = _from_base64(self.appended[offset:end])
            else:
                block = self.raw[offset:]
            size = count * np.dtype(kind).itemsize
            stream = Stream(self._unpack(Stream(block, where, self.order), size), where, self.order)
        values = stream.take(count, kind)
        stream.finish()
        return values

    def _unpack(self, stream: Stream, size: int) -> bytes | memoryview:
        if not self.compressor:
            length = stream.one(self.size)
            return stream.data[stream.at :][:length].data
        if self.compressor not in ("vtkZLibDataCompressor", "vtkLZMADataCompressor"):
            raise InputError(f"{self.compressor} is not supported. Save it with ZLib compression.")
        blocks = stream.count(self.size)
        stream.take(2, self.size)
        parts = []
        for length in stream.take(blocks, self.size):
            method = zlib.decompressobj() if "ZLib" in self.compressor else lzma.LZMADecompressor()
            packed = stream.data[stream.at : stream.at + length].tobytes()
            parts.append(method.decompress(packed, size + 1))
            stream.at += length
            size -= len(parts[-1])
            if size < 0 or not method.eof:
                raise damaged(f"{stream.where} does not unpack to the size that it announces")
        return b"".join(parts)

    def lists(self, parent: Element | None, where: str, count: int) -> tuple[Ints, Ints, Ints]:
        """The point numbers, and each cell's start and size among them."""
        ends = whole(self.read(_named(parent, "offsets"), f"{where} offsets", count), where)
        size = checked_count(int(ends[-1]), where)
        values = self.read(_named(parent, "connectivity"), f"{where} connectivity", size)
        sizes = np.diff(ends, prepend=0)
        return whole(values, where), ends - sizes, sizes


def _from_base64(text: str) -> memoryview:
    """A header and its data may be encoded together, or each with its own padding."""
    return memoryview(b"".join(map(base64.b64decode, re.findall(r"[^=]+=*", text.strip()))))


def _named(parent: Element | None, name: str) -> Element | None:
    return None if parent is None else parent.find(f"DataArray[@Name='{name}']")


def _count(piece: Element, what: str) -> int:
    name = f"NumberOf{what}"
    return checked_count(integer(piece.get(name, "0").strip(), name), name)


def read(data: bytes, path: Path) -> Contents:
    arrays, contents, first = _Arrays(data), Contents(), 0
    kind = arrays.root.get("type")
    if kind not in ("UnstructuredGrid", "PolyData"):
        raise InputError(f"a VTK file of type {kind} is not supported. Save an unstructured grid.")
    for piece in arrays.root.iter("Piece"):
        size, elements = _count(piece, "Points"), [np.zeros(0, int)]
        if (array := piece.find("Points/DataArray")) is not None and size:
            width = 2 if array.get("NumberOfComponents") == "2" else 3
            contents.points.append(arrays.read(array, "Points", size * width).reshape(size, width))
        elif size:
            raise damaged("a piece has no points")
        for name in _POLYDATA if kind == "PolyData" else ["Cells"]:
            parent = piece.find(name)
            if count := _count(piece, name):
                values, starts, sizes = arrays.lists(parent, name, count)
                if name == "Cells":
                    types = whole(arrays.read(_named(parent, "types"), "types", count), "types")
                else:
                    types = np.full(count, _POLYDATA[name])
                values = shifted(values, size, first)
                elements.append(add_cells(contents, types, values, starts, sizes))
            elif parent is not None and f"NumberOf{name}" not in piece.attrib and name == "Cells":
                raise damaged("a piece does not give its NumberOfCells")
        cells = np.concatenate(elements)
        tags = {
            array.get("Name", ""): arrays.read(array, "CellData", len(cells))
            for array in piece.findall("CellData/DataArray")
            if "Int" in array.get("type", "")
            and array.get("NumberOfComponents", "1") in ("", "1")
            and len(cells)
        }
        add_cell_data(contents, cells, tags)
        first += size
    return contents
