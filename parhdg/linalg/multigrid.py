"""The two-level cycle for a trace matrix: a sweep on the traces, and AMG on the vertices."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from petsc4py import PETSc

from .coarse import Coarse
from .session import Session
from .stack import petsc


def amg_options(prefix: str) -> dict[str, Any]:
    found = petsc()
    if not (found and found.hypre):
        return {f"{prefix}pc_type": "gamg"}
    options = {"coarsen_type": "HMIS", "interp_type": "ext+i", "P_max": 4, "strong_threshold": 0.3}
    tuned = {f"{prefix}pc_hypre_boomeramg_{name}": value for name, value in options.items()}
    return {f"{prefix}pc_type": "hypre", **tuned}


def configure(session: Session, ksp: PETSc.KSP, matrix: PETSc.Mat, coarse: Coarse) -> None:
    pc = ksp.getPC()
    prefix = pc.getOptionsPrefix()
    P = session.keep(
        PETSc.Mat().createAIJ(
            ((coarse.fine.owned, coarse.fine.size), (coarse.space.owned, coarse.space.size)),
            nnz=(4, 4),
            comm=coarse.fine.comm,
        )
    )
    for rows, columns, values in coarse.entries:
        P.setValuesRCV(
            rows.astype(PETSc.IntType),
            columns.astype(PETSc.IntType),
            values.reshape(len(values), -1),
        )
    P.assemble()
    Ac = session.keep(matrix.ptap(P))
    d = Ac.getDiagonal()
    Dm = PETSc.Mat().createAIJ(Ac.getSizes(), nnz=(1, 0), comm=Ac.comm)
    d.array[:] = np.where(d.array == 0, np.sign(d.sum()), 1e-12 * d.array)
    Dm.setDiagonal(d)
    Ac.axpy(1, Dm, PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN)
    Ac2 = PETSc.Mat().createAIJ(
        Ac.getSizes(), bsize=coarse.components, csr=Ac.getValuesCSR(), comm=Ac.comm
    )
    session.defaults(
        prefix,
        {
            "pc_type": "mg",
            "pc_mg_levels": 2,
            "pc_use_amat": False,
            "mg_levels_ksp_type": "richardson",
            "mg_levels_ksp_max_it": 1,
            "mg_levels_pc_type": "sor",
            **amg_options("mg_coarse_"),
        },
    )
    ksp.setFromOptions()
    pc.setMGInterpolation(1, P)
    pc.getMGCoarseSolve().setOperators(Ac2)
