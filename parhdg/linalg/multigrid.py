"""The two-level cycle for a trace matrix: algebraic multigrid on the vertices, and a smoother.

The smoother is a Chebyshev polynomial in the matrix times the inverse of its nodes' blocks. It
needs fewer outer iterations than SOR at a third of the cost, and no more on many ranks than on one.
"""

from typing import Any

import numpy as np
from petsc4py import PETSc
from scipy.sparse import csr_matrix

from .assembly import from_rows
from .coarse import Coarse
from .session import Session
from .stack import petsc

_STRETCHED = 2  # cells beyond this aspect ratio get more smoothing and a stronger AMG
_MOST_STEPS = 16


def _amg(stretched: bool) -> dict[str, Any]:
    found = petsc()
    if not (found and found.hypre):
        return {"pc_type": "gamg"}
    options = {
        "coarsen_type": "HMIS",
        "interp_type": "ext+i",
        "P_max": 4,
        "strong_threshold": 0.6 if stretched else 0.3,
        "max_iter": 2 if stretched else 1,
    }
    return {"pc_type": "hypre", **{f"pc_hypre_boomeramg_{k}": v for k, v in options.items()}}


def set_cycle(
    session: Session, pc: PETSc.PC, matrix: PETSc.Mat, coarse: Coarse, symmetric: bool
) -> None:
    """Make `pc` one cycle for a definite `matrix`. CG needs it `symmetric`; GMRES does not."""
    prefix = pc.getOptionsPrefix()
    steps = int(np.clip(2.5 * coarse.stretch, 3, _MOST_STEPS))
    session.defaults(f"{prefix}mg_coarse_", _amg(coarse.stretch > _STRETCHED))
    session.defaults(
        prefix,
        {
            "pc_type": "mg",
            "pc_use_amat": False,
            "pc_mg_levels": 2,
            "pc_mg_type": "multiplicative" if symmetric else "kaskade",
            "mg_levels_ksp_type": "chebyshev",
            "mg_levels_ksp_max_it": 2 * steps // 3 if symmetric else steps,
            "mg_levels_ksp_chebyshev_esteig": f"0,{steps**-2:g},0,1.1",
            "mg_levels_pc_type": "pbjacobi",
        },
    )
    pc.setFromOptions()
    if pc.getType() != PETSc.PC.Type.MG:  # the user has chosen another
        return
    shape, blocks = (matrix.getSizes()[0], coarse.sizes), (matrix.getBlockSize(), coarse.components)
    interpolation = from_rows(session, matrix.comm, shape, blocks, coarse.rows)
    pc.setMGInterpolation(1, interpolation)
    session.keep(pc.getMGCoarseSolve()).setOperators(_galerkin(session, matrix, interpolation))


def _galerkin(session: Session, matrix: PETSc.Mat, interpolation: PETSc.Mat) -> PETSc.Mat:
    """Pᵀ A P, made regular where supports leave a vertex with nothing to interpolate to."""
    with Session() as scratch:
        product = scratch.keep(matrix.ptap(interpolation))
        shape, start = product.getSizes(), product.getOwnershipRange()[0]
        rows = csr_matrix(product.getValuesCSR()[::-1], shape=shape[0])
        diagonal = scratch.keep(product.getDiagonal())
        sign = -1 if diagonal.sum() < 0 else 1
        shift = np.where(diagonal.array_r == 0, sign, 1e-12 * diagonal.array_r)
    own = np.arange(len(shift) + 1)
    rows += csr_matrix((shift, start + own[:-1], own), shape=shape[0])
    return from_rows(session, matrix.comm, shape, (interpolation.getBlockSizes()[1],) * 2, rows)
