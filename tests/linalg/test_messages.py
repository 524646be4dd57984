"""Messages longer than MPI can count."""

import numpy as np
import pytest

from parhdg import parallel
from parhdg.linalg import stack

LIMIT = 1000  # stands for 2 GiB


def message(rank):
    """With an array that travels apart, one that is pickled, and a long text."""
    return {"large": np.arange(70_001.0) + rank, "small": np.arange(300) * rank, "text": "x" * 2500}


def assert_is_from(rank, received):
    np.testing.assert_equal(received, message(rank))
    assert received["large"].flags.writeable


@pytest.fixture
def comm(monkeypatch):
    """All ranks, which here can send at most LIMIT items at once."""
    pkl5 = pytest.importorskip("mpi4py.util.pkl5")
    monkeypatch.setattr(pkl5._bigmpi, "blocksize", LIMIT)
    world = stack.world()

    class Limited(type(world)):
        def refuse(self, *arguments, **options):
            raise OverflowError("a pickled message is counted in bytes")

        send = isend = issend = refuse

    return Limited(world)


@pytest.mark.mpi
def test_long_messages_are_exchanged(comm):
    incoming = parallel.exchange(comm, {rank: message(comm.rank) for rank in range(comm.size)})
    assert list(incoming) == list(range(comm.size))
    for rank, received in incoming.items():
        assert_is_from(rank, received)


@pytest.mark.mpi(min_size=2)
def test_long_messages_are_handed_out(comm):
    if comm.rank:
        assert_is_from(comm.rank, parallel.receive(comm, 0))
    else:
        for rank in range(1, comm.size):
            parallel.send(comm, message(rank), rank)
