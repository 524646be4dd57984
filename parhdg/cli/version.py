"""parhdg --version"""

import platform
from argparse import Namespace

import numpy as np

from .. import __version__, kernel
from ..linalg import stack
from ..parallel import Alone, Comm, together
from . import console, ranks


def run(arguments: Namespace) -> None:
    if stack.launched()[0] == 0:  # this much is of use even if MPI or PETSc then fails to start
        console.say(f"parhdg {__version__}")
    comm = ranks.start()
    petsc = stack.petsc()
    rows = [
        ("Python", platform.python_version()),
        ("NumPy", np.__version__),
        ("MPI", _mpi(comm)),
        ("PETSc", f"{petsc.version}, {petsc.index_bits}-bit indices" if petsc else "not installed"),
        ("kernel", "compiled" if kernel.library else "not compiled: NumPy stands in"),
        ("solvers", _solvers(petsc)),
    ]
    with together(comm):
        if comm.rank == 0:
            console.say("\n".join(console.table(rows, "<<")))


def _mpi(comm: Comm) -> str:
    if isinstance(comm, Alone):
        return "not installed"
    import mpi4py

    return f"{stack.mpi_name()}, mpi4py {mpi4py.__version__}"


def _solvers(petsc: stack.Petsc | None) -> str:
    if petsc is None:
        return f"direct (SciPy's sparse LU, on one process). {stack.GET_PETSC}"
    multigrid = "Hypre's BoomerAMG" if petsc.hypre else "GAMG"
    factors = "MUMPS" if petsc.mumps else "SciPy's sparse LU, on rank 0"
    return f"iterative and schur-cg ({multigrid}), direct ({factors})"
