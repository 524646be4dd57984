"""Small dense matrices, a batch at a time."""

import numpy as np

from .. import kernel
from ..arrays import Floats


def transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)


def inner(left: Floats, right: Floats) -> Floats:
    """leftᵀ right, for each cell."""
    # Given one array twice, NumPy calls a rank-k update that is slower than a copy and a product.
    return transposed(left) @ (right.copy() if right is left else right)


def inverse_factor(matrices: Floats) -> Floats:
    """L⁻¹ for positive definite matrices L Lᵀ, (cells, n, n).

    Row-by-row substitution over the whole batch is several times faster than LAPACK's inverse.
    """
    if kernel.library:
        found = np.empty(matrices.shape)
        kernel.call("inverse_factor", matrices.shape[:2], [np.asarray(matrices, float)], [found])
        return found
    factor = np.linalg.cholesky(matrices)
    scale = 1 / np.einsum("cii->ci", factor)
    factor *= -scale[:, :, None]
    inverse = np.zeros_like(factor)
    np.einsum("cii->ci", inverse)[...] = scale
    for i in range(1, factor.shape[1]):
        np.matmul(factor[:, i : i + 1, :i], inverse[:, :i, :i], out=inverse[:, i : i + 1, :i])
    return inverse
