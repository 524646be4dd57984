from petsc4py import PETSc
import numpy as np
from ..errors import SolverError
from .system import System
from .multigrid import configure


class Krylov(System):
    def _solve(self, load):
        self._in.array[:] = load
        self.ksp.solve(self._in, self._out)
        self.iterations = max(self.iterations, self.ksp.getIterationNumber())
        if self.ksp.getConvergedReason() <= 0:
            raise SolverError(f"{self.name} {self.ksp.getConvergedReason()}")
        return self._out.array.copy()


class Poisson(Krylov):
    def __init__(self, session, coarse, tolerance):
        super().__init__([coarse.fine], "Poisson")
        self.session, self.coarse, self.tolerance = session, coarse, tolerance
        self.assembly = session.matrix(coarse.fine, coarse.fine)

    def add(self, batch, blocks):
        self.assembly.add(batch, blocks[0, 0])

    def _set_up(self):
        A = self.assembly.finish()
        self.ksp = self.session.krylov(
            self.comm,
            "poisson_",
            {"ksp_type": "cg", "ksp_rtol": self.tolerance, "ksp_atol": 0, "ksp_max_it": 500},
        )
        self.ksp.setOperators(A)
        configure(self.session, self.ksp, A, self.coarse)
        self._in, self._out = A.createVecs()


class Saddle(Krylov):
    def __init__(self, session, coarse, tolerance, penalised):
        super().__init__([c.fine for c in coarse], "saddle")
        self.session, self.coarse, self.tolerance = session, coarse, tolerance
        s = self.spaces
        self.assemblies = {(i, j): session.matrix(s[i], s[j]) for i, j in [(0, 0), (0, 1), (1, 1)]}
        self.pre = [session.matrix(s[0], s[0]) if penalised else None, session.matrix(s[1], s[1])]

    def add(self, batch, blocks, penalty, mass):
        for key, a in self.assemblies.items():
            a.add(batch, blocks[key])
        if self.pre[0]:
            self.pre[0].add(batch, blocks[0, 0] + penalty)
        self.pre[1].add(batch, blocks[1, 1] - mass)

    def _set_up(self):
        B = {k: a.finish() for k, a in self.assemblies.items()}
        Bt = PETSc.Mat().createTranspose(B[0, 1])
        K = PETSc.Mat().createNest([[B[0, 0], B[0, 1]], [Bt, B[1, 1]]], comm=self.comm)
        A = self.pre[0].finish() if self.pre[0] else B[0, 0]
        S = self.pre[1].finish()
        Kp = PETSc.Mat().createNest([[A, B[0, 1]], [Bt, B[1, 1]]], comm=self.comm)
        ksp = self.ksp = self.session.krylov(
            self.comm,
            "saddle_",
            {
                "ksp_type": "gmres",
                "ksp_gmres_restart": 100,
                "ksp_rtol": self.tolerance,
                "ksp_atol": 0,
                "ksp_max_it": 300,
                "pc_fieldsplit_type": "schur",
                "pc_fieldsplit_schur_fact_type": "upper",
                "fieldsplit_rotation_ksp_type": "preonly",
                "fieldsplit_p_ksp_type": "preonly",
            },
        )
        ksp.setOperators(K, Kp)
        pc = ksp.getPC()
        pc.setType("fieldsplit")
        pc.setFieldSplitType(PETSc.PC.CompositeType.SCHUR)
        isr = K.getNestISs()[0]
        pc.setFieldSplitIS(("rotation", isr[0]), ("p", isr[1]))
        pc.setFieldSplitSchurPreType(PETSc.PC.SchurPreType.USER, S)
        ksp.setFromOptions()
        pc.setUp()
        for sub, M, c in zip(pc.getFieldSplitSchurGetSubKSP(), (A, S), self.coarse):
            configure(self.session, sub, M, c)
        self._in, self._out = K.createVecs()
