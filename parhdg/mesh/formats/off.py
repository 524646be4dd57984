"""Geomview OFF: one point or one polygon a line, perhaps followed by its colour."""

import re
from pathlib import Path

import numpy as np

from ...errors import InputError
from .contents import Contents, by_value
from .scan import checked_count, damaged, integer, numbers, uncommented, whole


def read(data: bytes, path: Path) -> Contents:
    text = uncommented(data).lstrip()
    keyword = re.match(r"(?i)(ST)?C?N?OFF(?![ \t]*BINARY)|(?=\d)", text)
    if not keyword:
        raise InputError("it does not start with OFF. Export the mesh as a text OFF file.")
    lines = [line for line in text[keyword.end() :].split("\n") if line.strip()]
    header = lines[0].split() if lines else []
    if len(header) < 2:
        raise damaged("the counts of points and faces are missing")
    points, faces = (checked_count(integer(w, "the header"), "the header") for w in header[:2])
    if len(lines) != 1 + points + faces:
        raise damaged(
            f"the header announces {points:,} points and {faces:,} faces, but {len(lines) - 1:,} "
            "lines follow"
        )
    widths = np.array([len(line.split()) for line in lines[1:]], int)
    starts = np.cumsum(widths) - widths
    values = numbers("\n".join(lines[1:]), "the list of points and faces")
    contents = Contents()
    if points and faces:
        if widths[:points].min() < 2 or np.ptp(widths[:points].clip(max=3)):
            raise damaged(f"point {widths[:points].argmin()} lacks coordinates")
        contents.points = [values[starts[:points, None] + np.arange(min(widths[0], 3))]]
        sizes = whole(values[starts[points:]], "the list of faces")
        short = (sizes >= widths[points:]) | (sizes < 1)
        if short.any():
            raise damaged(f"cell {short.argmax()} lists fewer points than it announces")
        elements = contents.enrol_unnamed(faces)
        for size, chosen in by_value(sizes):
            nodes = values[starts[points + chosen, None] + 1 + np.arange(size)]
            shape = {1: "point", 2: "line"}.get(size, "polygon")
            contents.add(shape, whole(nodes, "the list of faces"), elements[chosen])
    return contents
