"""Whether a run can fit in memory, judged before it takes any."""

import math
import os
from contextlib import suppress
from pathlib import Path

from .. import kernel
from ..errors import InputError
from ..hdg.basis import dimension
from ..parallel import Comm, total

_WHOLE_MESH = 700  # bytes a cell, to make, check and partition it


def available(comm: Comm) -> float:
    """Collective. The bytes that all ranks have between them."""
    sharing = 1
    if comm.size > 1:
        from mpi4py import MPI

        node = comm.Split_type(MPI.COMM_TYPE_SHARED)
        sharing = node.size
        node.Free()
    return total(comm, min(_on_this_node() / sharing, _address_space()))


def _address_space() -> float:
    with suppress(ImportError):
        import resource

        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) > 0:
            return limit
    return math.inf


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


def needed(
    cells: float, sides: float, degree: int, coupled: bool, direct: bool, cases: int = 1
) -> float:
    """Bytes on all ranks, for `sides` sides a cell, from the arrays that a solve keeps."""
    n, low, scalar = dimension(degree), dimension(degree - 1), sides * degree
    rotation = sides * 2 * max(2, degree)
    basis = 2 * low * (n + scalar) + n * n + sides * ((degree + 1) * n + 40)
    saddle = rotation + scalar
    if coupled:
        systems, matrices = [saddle + 2 * scalar], (saddle + scalar) ** 2 - rotation * scalar
        factors = 3 * n * (1.5 * n + saddle + scalar) + n * (3 * n + 3 * scalar)
    else:
        systems, matrices = [saddle, scalar], saddle**2 - rotation * scalar + scalar**2
        factors = 3 * n * (1.5 * n + saddle) + n * (n / 2 + scalar)
    if direct:
        # Nested dissection fills in as N log N. The fronts in work add a few levels' worth.
        fill = sum(size**2 for size in systems) * (0.19 * math.log2(cells + 2) + 0.9)
        solver = matrices + fill * (1 if kernel.library else 2.5)
    else:
        solver = 2 * matrices + 30 * sum(systems)
    unknowns = 5 * n + rotation + 3 * scalar
    loads = cases * (unknowns + 11 * n + scalar) + min(cases, 16) * 3 * max(systems)
    return 8 * cells * (basis + factors + solver + loads)


def refuse_to_mesh(cells: float, degree: int, cases: int, have: float) -> None:
    """On rank 0, which has the whole mesh: unless that fits, and the leanest solve of it."""
    refuse_unless_fits(needed(cells, 3, degree, False, False, cases), have, cells, degree, cases)
    if _WHOLE_MESH * cells > (here := min(_on_this_node(), _address_space())):
        raise InputError(
            f"Rank 0 needs {_WHOLE_MESH * cells / 2**30:,.1f} GB of memory for a mesh of about "
            f"{cells:,.0f} cells, and has {here / 2**30:,.1f} GB. Use a coarser mesh, which "
            "[mesh] refine then splits on all ranks."
        )


def refuse_unless_fits(need: float, have: float, cells: float, degree: int, cases: int = 1) -> None:
    if need > have:
        loads, fewer = (f" with {cases} load cases", " or load cases") if cases > 1 else ("", "")
        raise InputError(
            f"About {cells:,.0f} cells at degree {degree}{loads} need {need / 2**30:,.1f} GB of "
            f"memory, and there are {have / 2**30:,.1f} GB. Use fewer cells{fewer}, a lower degree "
            "or more nodes."
        )
