"""Starting and ending a command's ranks, so that a failure gives one message and no hang."""

import sys
import time

from ..errors import ParhdgError
from ..linalg import stack
from ..parallel import GRACE, Alone, Comm, abort_on_uncaught_errors
from . import console


def start() -> Comm:
    """All ranks. From here on, an unexpected error on one ends them all."""
    comm = stack.world()
    abort_on_uncaught_errors(comm)
    return comm


def start_if_launched() -> Comm:
    """The same for work that needs no MPI, which is then not started for a lone process."""
    return start() if stack.launched()[1] > 1 or "mpi4py.MPI" in sys.modules else Alone()


def fail_together(message: str, status: int) -> int:
    """End after a failure that every rank has met."""
    comm = _usable()
    if (stack.launched()[0] if comm is None else comm.rank) == 0:
        console.complain("error", message)
    elif comm is None:
        time.sleep(GRACE)
    if comm is not None:
        comm.Barrier()
    return status


def fail_alone(message: str) -> int:
    """End after a failure that other ranks may not know of. If rank 0 has it too, it speaks."""
    comm = _usable() if "mpi4py.MPI" in sys.modules else None
    if (stack.launched()[0] if comm is None else comm.rank) > 0:
        time.sleep(GRACE)
    console.complain("error", message)
    if comm is not None and comm.size > 1:
        comm.Abort(1)
    return 1


def _usable() -> Comm | None:
    try:
        return start_if_launched()
    except ParhdgError:
        return None
