"""parhdg mesh"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..arrays import place
from ..mesh.polygons import Mesh
from ..output.files import replace_file, require_writable_file
from ..parallel import Alone, together
from . import console, ranks
from .values import png

HELP = "show a mesh's cells, area, holes, named groups and repairs"
_SHAPES = {3: "triangles", 4: "quadrilaterals"}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a mesh file, or a case file")
    parser.add_argument("--plot", type=png, metavar="PNG", help="draw the mesh and its groups")
    parser.add_argument(
        "--no-merge", action="store_true", help="keep coincident points apart, as a slit"
    )


def run(arguments: Namespace) -> None:
    comm = ranks.start_if_launched()
    with together(comm):
        if comm.rank == 0:
            if arguments.plot:
                require_writable_file(arguments.plot)
            mesh = _mesh(arguments.file, merge=not arguments.no_merge)
            console.say("\n".join([str(arguments.file), *console.table(list(_facts(mesh)), "<<")]))
            if arguments.plot:
                from ..output.plots.groups import draw_groups

                replace_file(arguments.plot, draw_groups(arguments.file.name, mesh))


def _mesh(path: Path, merge: bool) -> Mesh:
    if path.suffix.lower() != ".toml":
        from ..mesh.formats import read_mesh

        return read_mesh(path, merge=merge)
    from ..analysis import memory
    from ..mesh.build import build_mesh
    from ..messages import Messages
    from ..model.load import load_case

    case = load_case(path, [] if merge else ["mesh.merge=false"])
    with Messages(case.source).about("mesh"):
        cells = case.mesh.estimated_cells()
        need = memory.needed(cells, 3, 1, coupled=False, direct=False)
        memory.refuse_unless_fits(need, memory.available(Alone()), cells, 1)
        return build_mesh(case)


def _facts(mesh: Mesh) -> Iterator[tuple[str, str]]:
    counts = np.bincount(np.minimum(mesh.sizes, 5))
    shapes = [
        f"{count:,} {_SHAPES.get(size, f'polygons of up to {mesh.sizes.max()} vertices')}"
        for size, count in enumerate(counts)
        if count
    ]
    yield "cells", f"{mesh.cell_count:,} ({', '.join(shapes)})"
    yield "points", f"{len(mesh.points):,}"
    yield "area", f"{mesh.areas.sum():.9g}"
    yield "bounds", f"{place(mesh.bounds[:2])} to {place(mesh.bounds[2:])}"
    yield "holes", str(mesh.hole_count)
    if mesh.plates.any():
        yield "plates", f"{mesh.plates.max() + 1}, which share no edge"
    kinds = {"cell": mesh.cell_groups, "edge": mesh.edge_groups, "point": mesh.point_groups}
    groups = [
        f'"{name}": {len(members):,} {kind}{"s" * (len(members) != 1)}'
        for kind, named in kinds.items()
        for name, members in named.items()
    ]
    for heading, lines in (("groups", groups), ("repairs", mesh.notes)):
        for position, line in enumerate(lines or ["none"]):
            yield "" if position else heading, line
