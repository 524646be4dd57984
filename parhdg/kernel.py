"""The loops of kernel.c, where the installation could compile it."""

import ctypes
from importlib.util import find_spec

import numpy as np

from .arrays import Floats, Ints

_spec = find_spec(f"{__package__}._kernel")
library = ctypes.CDLL(_spec.origin) if _spec else None
SPARE = 3  # a sweep reads so many floats beyond a block, which may be one float
_FAULTS = {1: MemoryError, 2: np.linalg.LinAlgError, 3: IndexError}


def call(
    name: str, sizes: tuple[int, ...], inputs: list[np.ndarray], outputs: list[Floats]
) -> None:
    inputs = [np.ascontiguousarray(a, np.int64 if a.dtype.kind == "i" else None) for a in inputs]
    pointers = (ctypes.c_void_p(array.ctypes.data) for array in inputs + outputs)
    if status := getattr(library, name)(*map(ctypes.c_int64, sizes), *pointers):
        raise _FAULTS[status](f"in the kernel's {name}")


def energy(operator: Floats, weights: Floats, trace: Floats, penalty: Floats) -> Floats:
    (cells, rows, size), (_, traces, own) = operator.shape, trace.shape
    form = np.empty((cells, size, size))
    inputs = [operator, np.broadcast_to(weights, (cells, rows)), trace, penalty]
    call("energy", (cells, rows, own, traces), inputs, [form])
    return form


def scatter(
    rows: Ints, columns: Ints, blocks: Floats, pattern: tuple[Ints, Ints], values: Floats
) -> None:
    (cells, m), n = rows.shape, columns.shape[1]
    sizes = cells, m, n, blocks.shape[1] // m, blocks.shape[2] // n, int(values.itemsize == 4)
    call("scatter", sizes, [rows, columns, blocks, *pattern], [values])


def product(
    pattern: tuple[Ints, Ints],
    block: tuple[int, int],
    A: Floats,
    forward: tuple[Floats, Floats],
    back: tuple[Floats, Floats] | None,
) -> None:
    """Each is (x, y): y += A x, and y += Aᵀ x."""
    (x, y), (u, v) = forward, back or forward
    sizes = len(pattern[0]) - 1, *block, int(back is not None)
    call("product", sizes, [*pattern, A, x, u], [y, v])


def sweep(
    pattern: tuple[Ints, Ints],
    A: Floats,
    inverse: Floats,
    damping: float,
    b: Floats,
    x: Floats,
    y: Floats,
) -> None:
    """`A` and `inverse` are single-precision blocks, and each ends with `SPARE` more."""
    inputs = [*pattern, A, inverse, np.array([float(damping)]), b, x]
    call("sweep", (len(inverse) - SPARE, inverse.shape[1]), inputs, [y])
