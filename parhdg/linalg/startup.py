"""Starting PETSc so that options which it cannot read give one message and no hang."""

import os
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, NoReturn

from ..errors import InputError
from ..parallel import GRACE, Comm, together

_SOURCES = (
    "Its options come from the words after --, PETSC_OPTIONS, ~/.petscrc, ./.petscrc and ./petscrc."
)


def start_petsc(world: Comm, arguments: list[str]) -> None:
    """Collective."""
    import petsc4py

    with _held_errors() as held:
        try:
            petsc4py.init(["parhdg", "-no_signal_handler", *arguments])
            cause = ""
        except Exception:
            if not (cause := _refusal(held)):
                raise
    if cause:
        _refuse(world, f"PETSc cannot use its options: {cause}. {_SOURCES}")
    _check_log_file(world)


@contextmanager
def _held_errors() -> Iterator[IO[bytes]]:
    """Hold back what C code writes to standard error, and pass on what is left of it."""
    with tempfile.TemporaryFile(buffering=0) as held:
        own = os.dup(2)
        os.dup2(held.fileno(), 2)
        try:
            yield held
        finally:
            os.dup2(own, 2)
            os.close(own)
            held.seek(0)
            with suppress(OSError):
                os.write(2, held.read())


def _refusal(held: IO[bytes]) -> str:
    """Take PETSc's report, if it is about options, and give the line that names the cause."""
    held.seek(0)
    report = held.read().decode(errors="replace")
    lines = re.findall(r"PETSC ERROR: (?!-{5})(.*)", report)
    ends = [n for n, line in enumerate(lines) if line.startswith(("WARNING!", "See http"))]
    if not (ends and ends[0] and re.search(r"ERROR: #\d+ PetscOptions", report)):
        return ""
    held.truncate(0)
    return "".join(filter(str.isprintable, lines[ends[0] - 1])).rstrip(". ")


def _refuse(world: Comm, message: str) -> NoReturn:
    """Rank 0 alone reads an options file, and the others may be waiting for it inside PETSc."""
    if world.size > 1:
        time.sleep(GRACE if world.rank else 0)
        print(f"parhdg: error: {message}", file=sys.stderr, flush=True)
        world.Abort(2)
    raise InputError(message)


def _check_log_file(world: Comm) -> None:
    """PETSc opens it only at exit, when a failure on rank 0 leaves the others waiting."""
    from petsc4py import PETSc

    options = PETSc.Options()
    name = [*(options.getAll().get("log_view") or "").split(":"), ""][1]
    if name in ("", "stdout", "stderr"):
        return
    path = Path(os.path.expandvars(name))
    try:
        with together(world):
            writable = os.access(path if path.exists() else path.parent, os.W_OK)
            if world.rank == 0 and (path.is_dir() or not writable) and "${" not in str(path):
                raise InputError(f"-log_view: cannot write {name}.")
    except InputError:
        options.delValue("log_view")
        raise
