"""The few collective operations that parhdg needs, with or without an MPI library."""

import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType
from typing import Any

import numpy as np

from .errors import ParhdgError

Comm = Any  # an mpi4py intracommunicator, or `Alone`
GRACE = 3.0  # seconds for rank 0 to speak: a launcher ends all ranks when the first one fails
_EXCHANGED, _SENT = 7301, 7302  # tags


class Alone:
    """Stands in for a communicator of one process where there is no MPI."""

    rank, size = 0, 1

    def bcast(self, value: Any, root: int = 0) -> Any:
        return value

    def allreduce(self, value: Any, op: Any = None) -> Any:
        return value

    def allgather(self, value: Any) -> list[Any]:
        return [value]

    gather = allgather

    def Barrier(self) -> None:
        """There is nobody to wait for."""


def total(comm: Comm, values: Any) -> Any:
    """The sum of an array or a number over all ranks."""
    return comm.allreduce(values)


def largest(comm: Comm, value: Any) -> Any:
    """The greatest of the ranks' values, which may be tuples."""
    return comm.allreduce(value, op=max)


def offsets(comm: Comm, count: int) -> np.ndarray:
    """(ranks + 1,) where each rank's items start, given how many this one has."""
    return np.cumsum([0, *comm.allgather(int(count))])


def send(comm: Comm, message: Any, rank: int) -> None:
    """Send any object, of any size, to a rank that calls `receive`."""
    _unlimited(comm).send(message, rank, _SENT)


def receive(comm: Comm, rank: int) -> Any:
    return _unlimited(comm).recv(source=rank, tag=_SENT)


def _unlimited(comm: Comm) -> Comm:
    """MPI counts a message's bytes in 32 bits. This view does not, and pickles no large array."""
    from mpi4py.util import pkl5

    return pkl5.Intracomm(comm)


def exchange(comm: Comm, outgoing: dict[int, Any]) -> dict[int, Any]:
    """Send a message to each of a few ranks, and receive whatever was sent to this one.

    No rank need know its senders (Hoefler, Siebert and Lumsdaine's non-blocking consensus), and
    the cost follows the number of neighbours, not of ranks.
    """
    if comm.size == 1:
        return outgoing
    from mpi4py import MPI
    from mpi4py.util import pkl5

    wide = _unlimited(comm)
    sends = [wide.issend(message, rank, _EXCHANGED) for rank, message in outgoing.items()]
    incoming, status, done = {}, MPI.Status(), None
    while done is None or not done.Test():
        if comm.Iprobe(tag=_EXCHANGED, status=status):
            incoming[status.source] = wide.recv(source=status.source, tag=_EXCHANGED)
        elif done is None and pkl5.Request.testall(sends)[0]:
            done = comm.Ibarrier()
    comm.Barrier()  # or a fast rank's next message could be taken for one of these
    return dict(sorted(incoming.items()))


def by_owner(starts: np.ndarray, items: np.ndarray) -> dict[int, np.ndarray]:
    """For each rank that owns some of `items`, their positions. `starts` is from `offsets`."""
    owners = np.searchsorted(starts, items, side="right") - 1
    return {int(rank): np.flatnonzero(owners == rank) for rank in np.unique(owners)}


def fetch(comm: Comm, starts: np.ndarray, owned: np.ndarray, items: np.ndarray) -> np.ndarray:
    """Rows `items` of an array that is spread over the ranks, of which this one has `owned`."""
    start = starts[comm.rank]
    near = (items >= start) & (items < start + len(owned))
    rows = np.empty((len(items), *owned.shape[1:]), owned.dtype)
    rows[near] = owned[items[near] - start]
    far = np.flatnonzero(~near)
    asked = {rank: far[at] for rank, at in by_owner(starts, items[far]).items()}
    wanted = exchange(comm, {rank: items[at] for rank, at in asked.items()})
    answers = exchange(comm, {rank: owned[which - start] for rank, which in wanted.items()})
    for rank, at in asked.items():
        rows[at] = answers[rank]
    return rows


@contextmanager
def together(comm: Comm) -> Iterator[None]:
    """Run a block that makes no collective call. If it fails on any rank, it fails on all."""
    failure = None
    try:
        yield
    except Exception as error:
        failure = error
    first = -largest(comm, -comm.rank if failure is not None else -comm.size)
    if first == comm.size:
        return
    shared = comm.bcast(_portable(failure) if comm.rank == first else None, root=first)
    raise failure if comm.rank == first and failure is not None else shared


def _portable(error: BaseException | None) -> BaseException:
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")


def abort_on_uncaught_errors(comm: Comm) -> None:
    """Make an exception that ends one rank end them all; the others would wait for it for ever."""
    previous = sys.excepthook
    if comm.size == 1 or getattr(previous, "aborts_all_ranks", False):
        return
    from mpi4py import MPI

    everyone = comm.size == MPI.COMM_WORLD.size

    def hook(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        previous(kind, error, trace)
        if not (isinstance(error, ParhdgError) and everyone):
            sys.stderr.flush()
            MPI.COMM_WORLD.Abort(1)

    hook.aborts_all_ranks = True  # type: ignore[attr-defined]
    sys.excepthook = hook
