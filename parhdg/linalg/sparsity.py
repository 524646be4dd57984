"""Exact row lengths of a matrix that is a sum of cell matrices."""

import numpy as np
from scipy.sparse import csr_matrix

from .. import parallel
from ..arrays import Ints
from .space import Space


def row_lengths(rows: Space, columns: Space) -> Ints:
    """(2, owned rows) the entries in this rank's columns, and those in other ranks'."""
    ghosts, own = rows.local[0], rows.nodes
    pattern = _incidence(rows).T.tocsr() @ _incidence(columns)
    numbers = np.concatenate([columns.start + np.arange(columns.nodes), columns.local[0]])

    def pairs(local: Ints, names: Ints) -> Ints:
        chosen = pattern[local].tocoo()
        return np.stack([names[chosen.row], numbers[chosen.col]])

    owners = parallel.by_owner(rows.starts, ghosts)
    outgoing = {rank: pairs(own + at, ghosts[at]) for rank, at in owners.items()}
    incoming = parallel.exchange(rows.comm, outgoing)
    far = np.diff(pattern[:, columns.nodes :].indptr)[:own]
    lengths = np.stack([np.diff(pattern.indptr)[:own] - far, far]).astype(np.int64)
    if incoming:  # count these rows again, with what other ranks' cells add to them
        received = np.concatenate(list(incoming.values()), axis=1)
        shared = np.unique(received[0])
        row, column = np.unique(np.hstack([received, pairs(shared - rows.start, shared)]), axis=1)
        elsewhere = (column < columns.start) | (column >= columns.start + columns.nodes)
        lengths[:, shared - rows.start] = 0
        np.add.at(lengths, (elsewhere.astype(int), row - rows.start), 1)
    return np.repeat(lengths * columns.block, rows.block, axis=1)


def _incidence(space: Space) -> csr_matrix:
    """(cells, nodes used here) which nodes each cell touches."""
    ghosts, local = space.local
    none = np.zeros(0, int)
    touched = local[np.concatenate([none, *(slots.ravel() for slots in space.batches)])]
    widths = np.concatenate(
        [none, *(np.full(len(slots), slots.shape[1]) for slots in space.batches)]
    )
    present = touched < space.nodes + len(ghosts)
    starts = np.concatenate([[0], np.cumsum(present)])[np.concatenate([[0], np.cumsum(widths)])]
    entries = np.ones(starts[-1], bool), touched[present], starts
    return csr_matrix(entries, shape=(len(widths), space.nodes + len(ghosts)))
