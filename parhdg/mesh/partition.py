"""Which rank takes which cells, and in what order."""

import numpy as np
import pymetis
from scipy.sparse import csr_matrix

from ..arrays import Ints
from .polygons import Mesh


def partition(mesh: Mesh, ranks: int) -> list[Ints]:
    """Each rank's cells, along a Hilbert curve so that neighbours lie close in memory.

    A rank may get none.
    """
    order = np.argsort(_hilbert_keys(mesh), kind="stable")
    if ranks == 1 or mesh.cell_count < 4 * ranks:
        return np.array_split(order, ranks)
    rank = _metis(mesh, ranks)[order]
    return np.split(
        order[np.argsort(rank, kind="stable")], np.cumsum(np.bincount(rank, minlength=ranks))[:-1]
    )


def _metis(mesh: Mesh, ranks: int) -> Ints:
    """(cells,) parts with equal work, which goes as the square of a cell's side count."""
    inner = mesh.twin >= 0
    starts = np.concatenate([[0], np.cumsum(inner)])[mesh.offsets]
    graph = csr_matrix(
        (np.ones(starts[-1], bool), mesh.cell_of[mesh.twin[inner]], starts),
        shape=(mesh.cell_count, mesh.cell_count),
    )
    graph.sum_duplicates()  # two cells may share several edges, and METIS takes each link once
    index = pymetis.zero_copy_dtype()
    result = pymetis.part_graph(
        ranks,
        pymetis.CSRAdjacency(graph.indptr.astype(index), graph.indices.astype(index)),
        vweights=(np.minimum(mesh.sizes, 32) ** 2).astype(index),
        options=pymetis.Options(seed=0),
    )
    return np.asarray(result.vertex_part)


def _hilbert_keys(mesh: Mesh) -> Ints:
    bits = min(15, int(np.log2(mesh.cell_count)) // 2 + 4)
    first = mesh.offsets[:-1]
    inside = sum(mesh.points[mesh.vertices[first + corner]] for corner in range(3)) / 3
    x, y = ((inside - mesh.bounds[:2]) * ((2**bits - 1) / mesh.extent)).astype(np.int32).T
    keys = np.zeros(mesh.cell_count, np.int32)
    for level in reversed(range(bits)):
        right, upper = x >> level & 1, y >> level & 1
        keys = keys << 2 | (3 * right ^ upper)
        flip, swap = -(right & ~upper & 1), (x ^ y) & (upper - 1)
        x, y = x ^ swap ^ flip, y ^ swap ^ flip
    return keys
