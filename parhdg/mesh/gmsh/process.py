"""Running Gmsh in a process of its own.

Once initialised, Gmsh has reset the signal handlers, the locale and the stack limit, and its state
is global. Apart, it can disturb neither MPI nor a user's own Gmsh session, and a crash in it is
an exception here.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, ParhdgError
from . import worker

_LIBRARIES = "libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1 libgomp1"


def mesher_failure(cause: str) -> InputError:
    return InputError(
        f"mesh: Gmsh could not mesh the plate: {cause}. Look for lines or corners that almost "
        "coincide, or try another size."
    )


def run_gmsh(**job: Any) -> dict[str, Any]:
    """The worker's points, lines, triangles and quads for this job."""
    try:
        with tempfile.TemporaryDirectory(prefix="parhdg-") as folder:
            np.savez(Path(folder, "job.npz"), **job)
            _run_worker(folder)
            with np.load(Path(folder, "result.npz")) as result:
                return dict(result)
    except OSError as error:
        raise ParhdgError(
            f"cannot run Gmsh: {error}. It needs a temporary folder with free space (TMPDIR)."
        ) from None


def _run_worker(folder: str) -> None:
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(os.path.abspath(entry) for entry in sys.path),
        "HOME": folder,  # Gmsh has a PETSc of its own, which would read the user's options
        "PETSC_OPTIONS": "",
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }
    run = subprocess.run(
        [sys.executable, os.path.abspath(worker.__file__), "job.npz", "result.npz"],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
    )
    cause = run.stderr.strip().rpartition("\n")[2].removeprefix("Exception: ")
    if run.returncode == worker.CANNOT_IMPORT:
        raise ParhdgError(
            f"an outline or a disk is meshed by Gmsh, which cannot be imported: {cause}. "
            f"Run `pip install gmsh`, and on Debian or Ubuntu `apt-get install {_LIBRARIES}`."
        )
    if run.returncode < 0:
        raise ParhdgError(
            f"Gmsh was ended by signal {-run.returncode}. If memory ran out, use a larger size."
        )
    if run.returncode:
        raise mesher_failure(cause)
