"""Whether soil that cannot pull can balance a load at all."""

import numpy as np
import shapely

from .. import parallel
from ..arrays import Flags, Floats
from ..hdg.vector import ROTATION, Vector, W
from ..problem.mechanisms import Unheld
from .loading import Loading
from .operator import Operator

_MARGIN = 1e-9  # of the load


def stays_down(operator: Operator, loading: Loading) -> Flags:
    """Collective. (columns,) whether each load resists every rigid motion off the soil."""
    from scipy.optimize import linprog

    unheld = operator.part.unheld
    if unheld is None:
        return np.ones(len(loading.totals), bool)
    work = parallel.total(operator.comm, loading.vector.work(_as_unknowns(operator, unheld)))
    sinking = np.concatenate(operator.comm.allgather(_at_the_soils_rim(operator, unheld)))
    mean, found = sinking.mean(axis=0)[None], []
    for row, size in zip(work, loading.magnitudes, strict=True):
        best = linprog(-row / (size or 1), sinking, 0 * sinking[:, 0], mean, [-1], (None, None))
        found.append(best.status == 2 or (best.status == 0 and best.fun > _MARGIN))  # 2: no motion
    return operator.comm.bcast(np.array(found))


def _as_unknowns(operator: Operator, unheld: Unheld) -> Vector:
    """A column for each motion."""
    vector = operator.vector(unheld.motions.shape[2])
    for number, batch in enumerate(operator.batches):
        cells, body = batch.cells, unheld.body[operator.batches.layout.cells[number]]
        n, slope = cells.n, unheld.motions[body, :2]
        points = cells.corners - unheld.origin[body, None]
        at_corners = points @ slope + unheld.motions[body, 2:]
        w, rotation = vector.open(W, number), vector.open(ROTATION, number)
        w[:, :3] = np.linalg.pinv(cells.basis.values(cells.corners)[..., :3]) @ at_corners
        w[:, n:] = cells.projection(cells.k) @ w[:, :n]
        rotation[:, [0, n]] = slope * np.sqrt(cells.area)[:, None, None]
        rotation[:, 2 * n :] = cells.rotation_trace() @ rotation[:, : 2 * n]
    return vector


def _at_the_soils_rim(operator: Operator, unheld: Unheld) -> Floats:
    """(points, motions) w round the convex hull of each body's quadrature points on soil."""
    bodies, points = [np.zeros(0, int)], [np.zeros((0, 2))]
    for rule in (rule for soil in operator.members.contacts for rule in soil.rules):
        cells = operator.batches.layout.cells[rule.batch][rule.rows]
        bodies.append(np.repeat(unheld.body[cells], rule.points.shape[1]))
        points.append(rule.points.reshape(-1, 2))
    owner, places = np.concatenate(bodies), np.concatenate(points)
    rows = [np.zeros((0, unheld.motions.shape[2]))]
    for body in np.unique(owner):
        hull = shapely.convex_hull(shapely.linestrings(places[owner == body] - unheld.origin[body]))
        rows.append(
            shapely.get_coordinates(hull) @ unheld.motions[body, :2] + unheld.motions[body, 2]
        )
    return np.concatenate(rows)
