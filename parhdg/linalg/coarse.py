"""The coarse space of a trace space: the continuous functions that are linear on each edge."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Floats, Ints
from .space import SideNumbering, Space

_LINEAR = np.array([[1, 1], [-(3**-0.5), 3**-0.5]]) / 2  # Legendre modes, from values at the ends


@dataclass
class Coarse:
    rows: csr_matrix  # this rank's rows of the interpolation from the vertices
    sizes: tuple[int, int]  # the coarse unknowns of this rank, and of all
    components: int
    stretch: float = 1.0  # of the cells: the more, the less the coarse space and one sweep achieve


def linear_on_edges(
    fine: Space, numbering: SideNumbering, vertex: Ints, ends: Ints, frames: Floats
) -> Coarse:
    """`vertex` (sides,) is the key of the vertex at which each side starts.

    `ends` (sides, 2) are the sides that start where each side's traces start and end. `frames`
    (sides, components, components) turns the vertices' components into the traces'. Each of the
    constants that `fine` ends with is a coarse unknown too.
    """
    components, rank = frames.shape[1], fine.comm.rank
    starts, vertex = numbering.nodes(vertex, np.ones(len(vertex), bool))
    constants = np.arange(fine.constants if rank == fine.comm.size - 1 else 0)
    side = np.empty(fine.nodes + len(fine.local[0]) + 1, int)
    side[fine.local[1]] = np.arange(len(vertex))
    side = side[: fine.nodes - len(constants)]

    modes = fine.block // components
    low = min(2, modes)
    free = fine.free[side].reshape(-1, components, modes)[:, :, :low]
    # (edges, trace component, mode, end, vertex component)
    values = frames[side][:, :, None, None] * _LINEAR[:low, :, None] * free[..., None, None]
    columns = components * vertex[ends[side]][:, None, None, :, None] + np.arange(components)
    lengths = np.tile(2 * components * (np.arange(modes) < low), components * len(side))
    lengths = np.concatenate([[0], lengths, np.tile(np.arange(modes) == 0, len(constants))])
    count = starts[rank + 1] - starts[rank] + len(constants)
    sizes = int(components * count), int(components * (starts[-1] + fine.constants))
    columns = np.concatenate([np.broadcast_to(columns, values.shape).ravel(), starts[-1] + constants])
    values = np.concatenate([values.ravel(), np.ones(len(constants))])
    rows = csr_matrix((values, columns, np.cumsum(lengths)), shape=(fine.sizes[0], sizes[1]))
    return Coarse(rows, sizes, components)
