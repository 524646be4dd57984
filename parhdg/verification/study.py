"""A convergence study: the manufactured solution on series of meshes, with the observed rates."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .. import parallel, progress
from ..analysis import memory
from ..arrays import cross, place
from ..errors import InputError
from ..limits import MAX_CELLS
from ..mesh import generate
from ..mesh.polygons import Mesh
from ..model.entries import SolverSettings
from ..parallel import Comm
from .convergence import ERRORS, measure

Row = dict[str, Any]
_SIDES = {"tri": 3, "quad": 4, "hex": 6, "voronoi": 6}


@dataclass(frozen=True)
class Generated:
    """The unit square with n divisions a side."""

    kind: str
    n: int
    seed: int = 0

    def __str__(self) -> str:
        return f"{self.kind}, n = {self.n}"


Source = Generated | Path


def study(
    comm: Comm,
    series: Sequence[Sequence[Source]],
    settings: Sequence[SolverSettings],
    thicknesses: Sequence[float],
    warp: float = 0.0,
    splits: Sequence[int] = (0,),
) -> Iterator[Row]:
    """Collective. A row for each series, setting, thickness, mesh and number of splits.

    A row is that of `measure`, with "cells", "n" and "rates": the order of each error against the
    cell size, taken as cell_count ** -0.5, since the series' previous mesh. The first has none.
    """
    meshes = _meshes(comm, series, max(setting.degree for setting in settings), warp)
    for sources, setting, thickness in itertools.product(series, settings, thicknesses):
        previous = None
        for source, split in itertools.product(sources, splits):
            with progress.spoken_by_rank_0(comm):
                progress.report(f"{source}, degree {setting.degree}, thickness {thickness:g}")
                try:
                    row = measure(comm, meshes.get(source), thickness, setting, split)
                except InputError as error:
                    raise InputError(f"{source}: {error}") from None
            if isinstance(source, Generated):
                row = {"cells": source.kind, "n": source.n * 2**split, **row}
            else:
                row = {"cells": source.name, "n": round(row["cell_count"] ** 0.5), **row}
            row["rates"] = rates(previous, row) if previous else {}
            yield row
            previous = row


def rates(first: Row, second: Row) -> dict[str, float | None]:
    """The order of each error between two rows, or None where it is not defined."""
    refinement = math.log(second["cell_count"] / first["cell_count"]) / 2
    return {
        name: math.log(first[name] / second[name]) / refinement
        if refinement and first[name] and second[name]
        else None
        for name in ERRORS
    }


def _meshes(
    comm: Comm, series: Sequence[Sequence[Source]], degree: int, warp: float
) -> dict[Source, Mesh]:
    """Rank 0 makes them all before the first solve, so that a bad one is refused at once."""
    sources = dict.fromkeys(itertools.chain(*series))
    have = memory.available(comm)
    for source in sources:
        if isinstance(source, Generated):
            _require_room(source, degree, have)
    meshes = {}
    with parallel.together(comm):
        if comm.rank == 0:
            progress.report("Making the meshes")
            meshes = {source: _mesh(source, warp) for source in sources}
    return meshes


def _require_room(source: Generated, degree: int, have: float) -> None:
    cells = source.n**2 * (2 if source.kind == "tri" else 1)
    if cells > MAX_CELLS:
        raise InputError(f"{source} gives {cells:,} cells, and the limit is {MAX_CELLS:,}.")
    need = memory.needed(cells, _SIDES[source.kind], degree, coupled=False, direct=False)
    memory.refuse_unless_fits(need, have, cells, degree)


def _mesh(source: Source, warp: float) -> Mesh:
    if isinstance(source, Generated):
        mesh = generate.rectangle(source.kind, (source.n, source.n), seed=source.seed)
    else:
        from ..mesh.formats import read_mesh

        mesh = read_mesh(source)
        for note in mesh.notes:
            progress.notice(f"{source}: {note}")
    if warp:
        mesh = generate.warped(mesh, warp)
        if (folded := _folded_cells(mesh)).size:
            corner = mesh.points[mesh.vertices[mesh.offsets[folded[0]]]]
            raise InputError(
                f"{source}: a warp of {warp:g} folds the cell at {place(corner)}. The warp itself "
                "folds the square from 0.159 on; use a smaller one."
            )
    return Mesh(mesh.points, mesh.offsets, mesh.vertices)  # without what it has cached


def _folded_cells(mesh: Mesh) -> np.ndarray:
    """Those that are inside out, or cross themselves."""
    sides = mesh.points[mesh.heads] - mesh.points[mesh.vertices]
    folded = ~(mesh.areas > 1e-9 / mesh.cell_count)
    concave = np.unique(mesh.cell_of[cross(sides, sides[mesh.following]) <= 0])
    if len(concave) and not folded.any():
        import shapely

        from ..mesh.locate import Locator

        folded[concave] = ~shapely.is_valid(Locator(mesh).polygons(concave))
    return np.flatnonzero(folded)
