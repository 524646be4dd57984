"""Running Gmsh in a process of its own.

Once initialised, Gmsh has reset the signal handlers, the locale and the stack limit, and its state
is global. Apart, it can disturb neither MPI nor a user's own Gmsh session, and a crash in it is
an exception here.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, ParhdgError
from . import keeper, worker

_LIBRARIES = "libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1 libgomp1"


def mesher_failure(cause: str) -> InputError:
    return InputError(
        f"Gmsh could not mesh the plate: {cause}. Look for lines or corners that almost "
        "coincide, or try another size."
    )


def run_gmsh(**job: Any) -> dict[str, Any]:
    """The worker's points, lines, triangles and quads for this job."""
    script = os.path.abspath(worker.__file__)
    try:
        with _kept([sys.executable, script, "job.npz", "result.npz"]) as process:
            folder = Path(_answer(process))
            np.savez(folder / "job.npz", **job)
            _order(process, keeper.RUN)
            status = _answer(process)
            _check(status, _last_line((folder / keeper.ERRORS).read_text(errors="replace")))
            with np.load(folder / "result.npz") as result:
                return dict(result)
    except OSError as error:
        raise ParhdgError(
            f"cannot run Gmsh: {error}. It needs a temporary folder with free space (TMPDIR)."
        ) from None


@contextmanager
def _kept(command: list[str]) -> Iterator[subprocess.Popen[bytes]]:
    """The keeper of a command. It has a session of its own, as launchers kill a whole group."""
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(os.path.abspath(entry) for entry in sys.path),
        "PETSC_OPTIONS": "",
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }
    script = os.path.abspath(keeper.__file__)
    with subprocess.Popen(
        [sys.executable, "-I", "-S", script, tempfile.gettempdir(), *command],
        bufsize=0,
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            _order(process, keeper.END)  # closing is not enough if a fork holds the pipe too


def _order(process: subprocess.Popen[bytes], word: bytes) -> None:
    assert process.stdin
    with suppress(BrokenPipeError):
        process.stdin.write(word)


def _answer(process: subprocess.Popen[bytes]) -> Any:
    assert process.stdout and process.stderr
    if line := process.stdout.readline():
        return json.loads(line)
    if cause := _last_line(process.stderr.read().decode(errors="replace")):
        raise OSError(cause)
    raise ParhdgError("Gmsh was stopped from outside.")


def _last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2].removeprefix("Exception: ")


def _check(status: int, cause: str) -> None:
    if status == worker.CANNOT_IMPORT:
        raise ParhdgError(
            f"an outline or a disk is meshed by Gmsh, which cannot be imported: {cause}. "
            f"Run `pip install gmsh`, and on Debian or Ubuntu `apt-get install {_LIBRARIES}`."
        )
    if status < 0:
        raise ParhdgError(
            f"Gmsh was ended by signal {-status}. If memory ran out, use a larger size."
        )
    if status:
        raise mesher_failure(cause)
