"""A batch of cells with m sides each: geometry, traces and weak gradients.

Every operator is an array (cells, rows, unknowns). A scalar's unknowns are its n cell
coefficients, then k trace coefficients for each side. The rotation's are 2n (x, then y), then for
each side ℓ + 1 normal coefficients and as many tangential ones.

Traces are Legendre series with mean square 1 in each term. Both cells of an edge expand them
along the same direction, and take the rotation's components along the same n and τ.
"""

import numpy as np

from .. import kernel
from ..arrays import Floats, Ints
from .basis import degrees, dimension, orthonormal_basis
from .dense import transposed
from .quadrature import to_legendre


class Cells:
    def __init__(self, corners: Floats, direction: Floats, degree: int, trace_degree: int) -> None:
        """`corners` (cells, m, 2) run counter-clockwise.

        `direction` (cells, m) is 1 where a side runs along its edge, and -1 where against it.
        """
        self.corners, self.direction = corners, direction
        self.count, self.sides = direction.shape
        self.k, self.modes = degree, trace_degree + 1
        self.n, self.low = dimension(degree), dimension(degree - 1)
        self.scalars = self.n + self.sides * self.k  # the numbers of unknowns
        self.rotations = 2 * (self.n + self.sides * self.modes)

        along = np.roll(corners, -1, axis=1) - corners
        self.length = np.hypot(along[..., 0], along[..., 1])  # (cells, m)
        self.tangent = along / self.length[..., None]  # (cells, m, 2)
        self.normal = self.tangent[..., ::-1] * [1, -1]
        self.h = _diameter(corners) / 2  # (cells,)

        self.basis, on_sides = orthonormal_basis(corners, degree)
        self.area = self.basis.coefficients[:, 0, 0] ** -2.0
        # (cells, m, k + 1, n): the Legendre coefficients of each cell function on each side
        self.trace = to_legendre(degree + 1) @ on_sides
        self.trace[:, :, 1::2] *= direction[:, :, None, None]
        # (cells, 2, low, unknowns) the weak gradient G of a scalar
        self.G = self._weak_gradient(slice(0, self.low))

    def _weak_gradient(self, tests: slice) -> Floats:
        """−(u, div m) + ⟨û, m·n⟩ for these basis functions m.

        As the basis is orthonormal, (u, ∂m) is 0 unless u has the lower degree, and then ⟨u, m n⟩.
        """
        k, n, low = self.k, self.n, self.low
        if kernel.library:
            gradient = np.empty((self.count, 2, tests.stop - tests.start, self.scalars))
            sizes = self.count, self.sides, k, tests.start, tests.stop
            kernel.call("weak_gradient", sizes, [self.trace, self.normal, self.length], [gradient])
            return gradient
        outward = transposed(self.normal) * self.length[:, None]
        trace = self.trace[:, :, :k].reshape(self.count, 1, -1, n)  # u has no higher mode
        flux = (
            np.ascontiguousarray(transposed(trace[..., tests]))
            * self.per_mode(outward, k)[:, :, None]
        )
        gradient = np.zeros((*flux.shape[:3], self.scalars))
        lower = -1.0 * np.greater.outer(degrees(k)[tests], degrees(k - 1))
        np.multiply(flux @ trace[..., :low], lower, out=gradient[..., :low])
        gradient[..., n:] = flux
        return gradient

    def higher_gradient(self) -> Floats:
        """(cells, 2, n, unknowns) G^k, whose first rows are G."""
        return self._weak_gradient(slice(0, self.n))

    def per_mode(self, values: Floats, modes: int) -> Floats:
        """Values (..., m) of the sides, repeated for each of their modes."""
        return np.repeat(values, modes, axis=-1)

    def projection(self, modes: int) -> Floats:
        """(cells, m × modes, n) Π of the cell functions."""
        return self.trace[:, :, :modes].reshape(self.count, -1, self.n)

    def scalar_traces(self, side: Ints) -> Ints:
        """(e, k) where a scalar's trace on these sides (e,) stands among its unknowns."""
        return self.n + self.k * side[:, None] + np.arange(self.k)

    def normal_traces(self, side: Ints) -> Ints:
        """(e, ℓ + 1) the same for θ̂·n among the rotation's."""
        return 2 * (self.n + self.modes * side[:, None]) + np.arange(self.modes)

    def frame(self) -> Floats:
        """(cells, m, n|τ, x|y) the directions of the rotation's trace components."""
        return np.stack([self.normal, self.tangent], axis=2) * self.direction[..., None, None]

    def strain(self) -> Floats:
        """(cells, 3, low, unknowns) sym Gθ, as εxx + εyy, εxx − εyy and 2 εxy."""
        n, low = self.n, self.low
        if kernel.library:
            strain = np.empty((self.count, 3, low, self.rotations))
            inputs = [self.G, self.trace, self.normal, self.length, self.direction]
            kernel.call("strain", (self.count, self.sides, self.k, self.modes), inputs, [strain])
            return strain
        strain = np.zeros((self.count, 3, low, self.rotations))
        gx, gy = self.G[:, 0, :, :low], self.G[:, 1, :, :low]
        for row, (of_x, of_y) in enumerate([(gx, gy), (gx, -gy), (gy, gx)]):
            strain[:, row, :, :low], strain[:, row, :, n : n + low] = of_x, of_y
        vx, vy = np.moveaxis(self.frame(), 3, 0)
        nx, ny = np.moveaxis(self.normal, 2, 0)[..., None] * self.length[..., None]
        parts = np.stack([nx * vx + ny * vy, nx * vx - ny * vy, ny * vx + nx * vy], axis=1)
        tests = np.ascontiguousarray(transposed(self._both_components()[..., :low]))[:, None]
        parts = self.per_mode(parts.reshape(self.count, 3, 1, -1), self.modes)
        np.multiply(tests, parts, out=strain[..., 2 * n :])
        return strain

    def _both_components(self) -> Floats:
        """(cells, m × 2 × modes, n) Π of the cell functions, once for n and once for τ."""
        return np.repeat(self.trace[:, :, : self.modes], 2, axis=1).reshape(self.count, -1, self.n)

    def rotation_trace(self) -> Floats:
        """(cells, m × 2 × modes, 2n) Πθ, in the components of θ̂."""
        frame = np.repeat(self.frame().reshape(self.count, -1, 2), self.modes, axis=1)
        trace = frame[..., None] * self._both_components()[:, :, None]
        return trace.reshape(self.count, -1, 2 * self.n)


def _diameter(corners: Floats) -> Floats:
    squares = np.zeros(len(corners))
    for step in range(1, corners.shape[1] // 2 + 1):
        chords = corners - np.roll(corners, step, axis=1)
        squares = np.maximum(squares, (chords[..., 0] ** 2 + chords[..., 1] ** 2).max(axis=1))
    return np.sqrt(squares)
