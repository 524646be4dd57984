"""Writing single files whole, and finding out beforehand whether they can be written."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError, ParhdgError

SCRATCH = ".parhdg-staging-"  # starts the name of every temporary file and folder


def scratch_in(folder: Path) -> Path:
    return folder / (SCRATCH + secrets.token_hex(6))


def trial_in(folder: Path) -> Path:
    """A name that another run does not take for an abandoned staging folder."""
    return folder / f"{SCRATCH}trial-{secrets.token_hex(6)}"


@contextmanager
def reported(kind: type[ParhdgError], path: Path, mend: str = "") -> Iterator[None]:
    """Turn a failure of the file system into a message."""
    try:
        yield
    except OSError as error:
        raise kind(f"{path}: cannot write there: {error.strerror or error}.{mend}") from None


def _is_stream(path: Path) -> bool:
    """A device or a pipe, such as /dev/stdout: it is written to and never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def require_writable_file(path: Path) -> None:
    with reported(InputError, path):
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file.")
        if not _is_stream(path):
            os.mkdir(trial := trial_in(Path(os.path.realpath(path)).parent))
            trial.rmdir()


def replace_file(path: Path, data: bytes) -> None:
    """Afterwards the file holds all of `data`, or else what it held before."""
    with reported(ParhdgError, path):
        if _is_stream(path):
            path.write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        draft = scratch_in(target.parent)
        try:
            draft.write_bytes(data)
            flush(draft)
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()


def flush(path: Path) -> None:
    """Some file systems report a full disk or quota only when the data reaches the disk."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())
