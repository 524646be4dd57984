"""The exact pattern of a matrix that is a sum of cell matrices, node by node."""

import numpy as np
from scipy.sparse import csr_matrix

from .. import parallel
from ..arrays import Ints
from .space import Space


class Pattern:
    """This rank's rows: `near` has its own columns, numbered locally, and `far` the others."""

    def __init__(self, rows: Space, columns: Space) -> None:
        self.block = rows.block, columns.block
        ghosts, own = rows.local[0], rows.nodes
        local = _incidence(rows).T.tocsr() @ _incidence(columns)
        self.near = local[:own, : columns.nodes]
        far = local[:own, columns.nodes :].tocoo()
        pairs = [np.stack([far.row, columns.local[0][far.col]])]

        # Cells of this rank also touch rows that others own, and the other way round.
        numbers = np.concatenate([columns.start + np.arange(columns.nodes), columns.local[0]])
        outgoing = {}
        for rank, at in parallel.by_owner(rows.starts, ghosts).items():
            theirs = local[own + at].tocoo()
            outgoing[rank] = np.stack(
                [ghosts[at][theirs.row] - rows.starts[rank], numbers[theirs.col]]
            )
        row, column = np.hstack([*pairs, *parallel.exchange(rows.comm, outgoing).values()])
        self.seam = np.unique(row)  # the nodes of cells that another rank has a share in
        here = (column >= columns.start) & (column < columns.start + columns.nodes)
        if here.any():
            self.near += csr_matrix(
                (here[here], (row[here], column[here] - columns.start)), self.near.shape
            )
        self.near.sort_indices()
        self.far = csr_matrix(
            (~here[~here], (row[~here], column[~here])), (own, columns.starts[-1])
        )
        self.far.sort_indices()
        self.owned = self.near.indptr.astype(np.int64), self.near.indices.astype(np.int64)

    def lengths(self) -> Ints:
        """(near|far, nodes) the nodes in each row."""
        return np.stack([np.diff(self.near.indptr), np.diff(self.far.indptr)]).astype(np.int64)

    def row_lengths(self) -> Ints:
        """(near|far, rows) the same in unknowns."""
        return np.repeat(self.lengths() * self.block[1], self.block[0], axis=1)

    def compressed(self, nodes: csr_matrix, index: type) -> tuple[Ints, Ints]:
        """The row starts and the columns of `near` or `far`, in unknowns."""
        height, width = self.block
        columns = (width * nodes.indices.astype(index))[:, None] + np.arange(width, dtype=index)
        entries = np.ones(columns.size, bool), columns.ravel(), width * nodes.indptr.astype(index)
        rows = csr_matrix(entries, (nodes.shape[0], width * nodes.shape[1]))
        rows = rows[np.repeat(np.arange(nodes.shape[0]), height)]
        return rows.indptr.astype(index, copy=False), rows.indices.astype(index, copy=False)


def _incidence(space: Space) -> csr_matrix:
    """(cells, nodes used here) which nodes each cell touches."""
    ghosts, local = space.local
    none = np.zeros(0, int)
    touched = local[np.concatenate([none, *(slots.ravel() for slots in space.batches)])]
    widths = np.concatenate([none, *(np.full(len(s), s.shape[1]) for s in space.batches)])
    present = touched < space.nodes + len(ghosts)
    starts = np.concatenate([[0], np.cumsum(present)])[np.concatenate([[0], np.cumsum(widths)])]
    entries = np.ones(starts[-1], bool), touched[present], starts
    return csr_matrix(entries, shape=(len(widths), space.nodes + len(ghosts)))
