"""The Krylov solver of each system."""

from collections.abc import Sequence

from .coupled import Coupled
from .session import Session
from .space import Space
from .staged import Poisson, Saddle, SchurCG
from .system import System
from .traces import Spaces


def iterative(
    session: Session,
    spaces: Spaces,
    name: str,
    fields: Sequence[Space],
    method: str,
    tolerance: float,
) -> System:
    """That of the "Poisson", "saddle-point" or "coupled" system on these `fields`."""
    if name == "Poisson":
        return Poisson(session, spaces.coarse_w(fields[0]), tolerance)
    if name == "coupled":
        return Coupled(session, spaces, fields, tolerance)
    pair = spaces.coarse_rotation(fields[0]), spaces.coarse_p(fields[1])
    if method == "schur-cg":
        return SchurCG(session, pair, tolerance, spaces.conditions.p_floats)
    return Saddle(session, pair, tolerance)
