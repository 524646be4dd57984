"""The FVCA benchmarks' .typ2: vertices, then cells as lists or in sections by size."""

from pathlib import Path

from .contents import Contents
from .scan import Stream, keyword_sections, sized_records, uncommented

_SIZES = {"triangles": 3, "quadrangles": 4, "pentagons": 5, "hexagons": 6, "heptagons": 7}


def read(data: bytes, path: Path) -> Contents:
    contents = Contents(base=1)
    for word, body in keyword_sections(uncommented(data)):
        key = word.lower()
        if key in ("cells", "volumes", "edges"):
            contents.ending = ""
        elif key in _SIZES:  # another such section may have followed
            contents.ending = body[-1:] or word[-1]
        if not body.strip() or key not in ("vertices", "cells", "volumes", *_SIZES):
            continue  # centres and edges follow from the cells
        stream = Stream(body, f'the section "{word}"')
        count = stream.count()
        if key == "vertices":
            contents.points = [stream.rows(count, 2)]
        elif key in _SIZES:
            nodes = stream.rows(count, _SIZES[key], "i8")
            contents.add("polygon", nodes, contents.enrol_unnamed(count))
        else:
            values = stream.rest()
            starts, sizes = sized_records(values, count, stream.where)
            contents.add_lists("polygon", values, starts, sizes, contents.enrol_unnamed(count))
        stream.finish()
    return contents
