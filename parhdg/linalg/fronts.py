"""A rank's cell matrices, and their factors by fronts.c."""

import ctypes
import mmap
from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.linalg import cython_blas

from .. import kernel
from ..arrays import Floats, Ints
from .dissection import Dissection, Order
from .system import Blocks


class Fronts:
    """Which unknowns each front has. A vector is an array (unknowns, loads) in their `Order`."""

    def __init__(
        self,
        dissection: Dissection,
        order: Order,
        unknowns: Sequence[Ints],
        starts: Sequence[Ints],
        blocks: Sequence[Blocks],
    ) -> None:
        """For each batch: (cells, traces) its unknowns, where each space's start, and its blocks.

        The caller keeps those arrays.
        """
        self.order, steps = order, dissection.steps
        self._blocks = np.array(
            [
                (block.ctypes.data, start[i], start[j], *block.shape[1:])
                for start, own in zip(starts, blocks, strict=True)
                for (i, j), block in own.items()
            ],
            np.int64,
        )
        ends = np.cumsum([0, *map(len, blocks)])
        self._batches = np.array(
            [(u.ctypes.data, *u.shape, *ends[i : i + 2]) for i, u in enumerate(unknowns)],
            np.int64,
        )
        self._widest = max((u.shape[1] for u in unknowns), default=0)
        self._fronts = fronts = np.zeros((len(steps), 9), np.int64)  # as `Front` in fronts.c
        fronts[:, 0] = np.where(steps < 0, np.roll(dissection.first, 1) - 1, -1)
        fronts[:, 1], fronts[:, 2] = dissection.batch[steps], dissection.row[steps]
        fronts[:, 3], fronts[:, 4] = dissection.depth % 2, order.pivots
        room = 8 * sum(u.size for u in unknowns)
        while not self._list(room):
            room *= 2
        self._widest = max(self._widest, fronts[:, 5].max(initial=0))

    def _list(self, room: int) -> bool:
        self._lists, self._needs = np.empty(room, np.int32), np.zeros(5, np.int64)
        sizes = len(self._fronts), self.order.total, room
        try:
            kernel.call(
                "list_fronts", sizes, [self._batches], [self._fronts, self._lists, self._needs]
            )
        except IndexError:
            return False
        return True

    def factor(self, units: Floats, precision: type) -> tuple[Floats, Floats]:
        """Gives the matrix that is left on the seam, and the sum of each row's magnitudes."""
        order = self.order
        self._real: np.dtype = np.dtype(precision)
        self._factor = np.empty(0)  # an earlier one goes first
        self._factor = _mapped(int(self._needs[1]), self._real)
        self._inverse: Floats = np.zeros((order.inner, 2), precision)
        rest: Floats = np.zeros((order.total - order.inner,) * 2, precision)
        sums, places = np.zeros(order.total + 1), np.empty(order.total + 2 * self._widest + 1, int)
        scratch: Floats = np.empty(self._needs[2:].sum(), precision)
        kernel.call(
            f"factor_fronts_{self._real.itemsize}",
            (len(self._fronts), order.total, _gemm(self._real)),
            [self._needs, self._fronts, self._batches, self._blocks, order.opens, units],
            [self._lists, places, scratch, self._factor, self._inverse, sums, rest],
        )
        return rest, sums[:-1]

    def residual(self, units: Floats, loads: Floats, solution: Floats) -> Floats:
        """This rank's share of it."""
        residual, sizes = np.array(loads, order="C"), (len(self._batches), loads.shape[1])
        inputs = [self._batches, self._blocks, units, solution]
        kernel.call("subtract_product", sizes, inputs, [residual])
        return residual

    def substitute(self, values: Floats, back: bool) -> None:
        """In place. Forwards leaves the seam's load in its rows; `back` needs its values there."""
        loads = values.shape[1]
        kernel.call(
            f"substitute_fronts_{self._real.itemsize}",
            (len(self._fronts), self.order.inner, loads, int(back), _gemm(self._real)),
            [self._fronts, self.order.opens, self._factor, self._inverse],
            [self._lists, np.zeros(self._widest * loads + 8, self._real), values],
        )


def _mapped(count: int, real: np.dtype) -> Floats:
    """Zeros, with all their pages at once. NumPy would ask for huge ones, which a virtual machine
    may have given back to its host, and then takes four times as long to clear.
    """
    if count < 2**22 or not hasattr(mmap, "MAP_POPULATE"):
        return np.zeros(count, real)
    try:
        pages = mmap.mmap(-1, count * real.itemsize, mmap.MAP_PRIVATE | mmap.MAP_POPULATE)
    except OSError:
        raise MemoryError("The factors do not fit in memory.") from None
    return np.frombuffer(pages, real)


@cache
def _gemm(real: np.dtype) -> int:
    """The address of SciPy's matrix product."""
    capsule = cython_blas.__pyx_capi__["sgemm" if real.itemsize == 4 else "dgemm"]
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    pointer_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    signature = name_of(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
    return pointer_of(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, signature)
