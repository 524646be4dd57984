"""Whether a run can fit in memory, judged before it takes any."""

import math
import os
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..hdg.basis import dimension
from ..parallel import Comm, total


def available(comm: Comm) -> float:
    """Collective. The bytes that all ranks have between them."""
    sharing = 1
    if comm.size > 1:
        from mpi4py import MPI

        node = comm.Split_type(MPI.COMM_TYPE_SHARED)
        sharing = node.size
        node.Free()
    own = _on_this_node() / sharing
    with suppress(ImportError):
        import resource

        limit = resource.getrlimit(resource.RLIMIT_AS)[0]
        own = min(own, limit) if limit > 0 else own
    return total(comm, own)


def _on_this_node() -> float:
    """Its memory, or less where a container or a batch system sets a limit."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            folder = Path("/sys/fs/cgroup", controllers, group.lstrip("/"))
            for place in (folder, *folder.parents):
                for name in ("memory.max", "memory.limit_in_bytes"):
                    with suppress(OSError, ValueError):
                        limits.append(int((place / name).read_text()))
    return min(limits)


def needed(cells: float, sides: float, degree: int, coupled: bool, direct: bool) -> float:
    """Bytes for a mesh with `sides` sides a cell, from the arrays that a solve keeps."""
    n, traces = dimension(degree), max(2, degree) * 2 + degree * (3 if coupled else 1)
    local = (5 if coupled else 3) * n * sides * traces + 4 * n * n + 2 * n * sides * (degree + 1)
    edges = cells * sides / 2
    entries = edges * (2 * sides - 1) * traces**2
    if direct:  # nested dissection fills in as N log N
        fill = edges * traces**2 * (sides - 1) * 0.9 * math.log2(edges + 2)
        return 8 * cells * local + 28 * entries + 8 * fill
    return 8 * cells * local + 20 * entries + 8 * 50 * edges * traces


def refuse_unless_fits(need: float, have: float, cells: float, degree: int) -> None:
    if need > have:
        raise InputError(
            f"About {cells:,.0f} cells at degree {degree} need {need / 2**30:,.1f} GB of memory, "
            f"and there are {have / 2**30:,.1f} GB. Use fewer cells, a lower degree or more nodes."
        )
