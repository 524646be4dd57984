"""The two-level cycle for a trace matrix: algebraic multigrid on the vertices, and a smoother.

The smoother is a Chebyshev polynomial in the matrix times the inverse of its nodes' blocks. It
needs fewer outer iterations than SOR at a third of the cost, and no more on many ranks than on one.
"""

from typing import Any

import numpy as np
from petsc4py import PETSc

from .assembly import allocate, indices
from .coarse import Coarse
from .session import Session
from .stack import petsc

_BOOMERAMG = {
    "coarsen_type": "HMIS",
    "interp_type": "ext+i",
    "P_max": 4,
    "strong_threshold": 0.3,
}


def _amg() -> dict[str, Any]:
    found = petsc()
    if not (found and found.hypre):
        return {"pc_type": "gamg"}
    return {"pc_type": "hypre", **{f"pc_hypre_boomeramg_{k}": v for k, v in _BOOMERAMG.items()}}


def set_cycle(
    session: Session, pc: PETSc.PC, matrix: PETSc.Mat, coarse: Coarse, symmetric: bool
) -> None:
    """Make `pc` one cycle for a definite `matrix`. CG needs it `symmetric`; GMRES does not."""
    prefix = pc.getOptionsPrefix()
    session.defaults(f"{prefix}mg_coarse_", _amg())
    session.defaults(
        prefix,
        {
            "pc_type": "mg",
            "pc_use_amat": False,
            "pc_mg_levels": 2,
            "pc_mg_type": "multiplicative" if symmetric else "kaskade",
            "mg_levels_ksp_type": "chebyshev",
            "mg_levels_ksp_max_it": 2 if symmetric else 3,
            "mg_levels_ksp_chebyshev_esteig": "0,0.11,0,1.1",
            "mg_levels_pc_type": "pbjacobi",
        },
    )
    pc.setFromOptions()
    if pc.getType() != PETSc.PC.Type.MG:  # the user has chosen another
        return
    interpolation = session.keep(PETSc.Mat().create(matrix.comm))
    interpolation.setSizes(
        (matrix.getSizes()[0], coarse.sizes), (matrix.getBlockSize(), coarse.components)
    )
    interpolation.setType(PETSc.Mat.Type.AIJ)
    interpolation.setPreallocationCSR(
        (indices(coarse.starts), indices(coarse.columns), coarse.values)
    )
    pc.setMGInterpolation(1, interpolation)
    session.keep(pc.getMGCoarseSolve()).setOperators(_galerkin(session, matrix, interpolation))


def _galerkin(session: Session, matrix: PETSc.Mat, interpolation: PETSc.Mat) -> PETSc.Mat:
    """Pᵀ A P, made regular where supports leave a vertex with nothing to interpolate to."""
    with Session() as scratch:
        product = scratch.keep(matrix.ptap(interpolation))
        diagonal = scratch.keep(product.getDiagonal())
        sign = -1 if diagonal.sum() < 0 else 1
        diagonal.array[:] = np.where(diagonal.array == 0, sign, 1e-12 * diagonal.array)
        lengths = np.ones(diagonal.local_size, int) * [[1], [0]]
        blocks = (interpolation.getBlockSizes()[1],) * 2
        result = allocate(session, matrix.comm.tompi4py(), product.getSizes(), lengths, blocks)
        result.setDiagonal(diagonal)
        result.axpy(1, product, PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN)
    return result
