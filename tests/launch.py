"""Run Python as a subprocess, alone or under mpiexec, with a time-out."""

import functools
import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

_INHERITED = ("OMPI_", "OPAL_", "ORTE_", "PMIX_", "PMI_", "PRTE_", "HYDI_")
_OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}


def environment(**more):
    """This process's, without what would make a child take itself for one of its ranks."""
    own = {name: value for name, value in os.environ.items() if not name.startswith(_INHERITED)}
    return {**own, **_OPEN_MPI, **more}


@functools.cache
def _mpiexec():
    from parhdg.linalg import stack

    if stack.petsc() is None:
        return None
    from mpi4py import MPI

    probe = runpy.run_path(str(Path(__file__).parents[1] / "scripts/lib/probe.py"))
    return probe["find_launcher"](MPI.get_vendor()[0])


def python(*words, ranks=1, cwd=None, env=None, stdout=subprocess.PIPE, timeout=120):
    """The finished process, with its output as text. Several ranks need PETSc and mpiexec."""
    if ranks > 1 and not _mpiexec():
        pytest.skip("needs PETSc and mpiexec")
    launcher = [_mpiexec(), "-n", str(ranks)] if ranks > 1 else []
    command = [*launcher, sys.executable, *map(str, words)]
    with subprocess.Popen(
        command,
        cwd=cwd,
        env=environment(**(env or {})),
        stdin=subprocess.DEVNULL,
        stdout=stdout,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    ) as process:
        try:
            out, err = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            process.terminate()  # mpiexec passes this on to its ranks
            pytest.fail(f"{command} did not end within {timeout} s")
    return subprocess.CompletedProcess(command, process.returncode, out, err)


def command(*words, prelude="", **options):
    """Run `parhdg WORDS`, after the Python statements `prelude` if there are any."""
    if not prelude:
        return python("-m", "parhdg", *words, **options)
    script = f"{prelude}\nimport sys\nfrom parhdg.cli.main import main\nsys.exit(main())"
    return python("-c", script, *words, **options)
