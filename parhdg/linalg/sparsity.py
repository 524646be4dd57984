"""Exact row lengths of a matrix that is a sum of cell matrices."""

import numpy as np
from scipy.sparse import csr_matrix

from .. import parallel
from ..arrays import Ints, ranges
from .space import Space


def row_lengths(rows: Space, columns: Space) -> tuple[Ints, Ints]:
    """For each owned row, how many entries lie in this rank's columns, and how many in others'."""
    pairs = _node_pairs(rows, columns)
    far = (pairs[0] < rows.start) | (pairs[0] >= rows.start + rows.owned)
    sent = pairs[:, far]
    outgoing = {rank: sent[:, at] for rank, at in parallel.by_owner(rows.starts, sent[0]).items()}
    incoming = parallel.exchange(rows.comm, outgoing)
    if incoming:
        received = np.concatenate(list(incoming.values()), axis=1)
        shared = np.isin(pairs[0], received[0])
        merged = np.unique(np.concatenate([received, pairs[:, shared]], axis=1), axis=1)
        pairs = np.concatenate([pairs[:, ~far & ~shared], merged], axis=1)
    elif outgoing:
        pairs = pairs[:, ~far]
    row, height, column, width = pairs
    near = (column >= columns.start) & (column < columns.start + columns.owned)
    heights = np.zeros(rows.owned, int)
    heights[row - rows.start] = height
    firsts = np.flatnonzero(heights)
    lengths = np.zeros((2, rows.owned), int)
    for length, chosen in zip(lengths, (near, ~near), strict=True):
        sums = np.bincount(row - rows.start, width * chosen, rows.owned)
        length[ranges(firsts, heights[firsts])] = np.repeat(sums[firsts], heights[firsts])
    return lengths[0], lengths[1]


def _node_pairs(rows: Space, columns: Space) -> Ints:
    """(4, pairs) first row, height, first column and width of each block that the cells fill."""
    cells = 1 + max(rows.nodes.cell.max(initial=0), columns.nodes.cell.max(initial=0))
    left = _incidence(rows, cells)
    right = left if columns is rows else _incidence(columns, cells)
    pattern = (left[0].T.tocsr() @ right[0]).tocoo()
    return np.concatenate([left[1][:, pattern.row], right[1][:, pattern.col]])


def _incidence(space: Space, cells: int) -> tuple[csr_matrix, Ints]:
    """Which nodes each cell touches, and (2, nodes) their first unknowns and sizes."""
    cell, first, size = space.nodes
    first, example, node = np.unique(first, return_index=True, return_inverse=True)
    matrix = csr_matrix((np.ones(len(cell), bool), (cell, node)), shape=(cells, len(first)))
    return matrix, np.stack([first, size[example]])
