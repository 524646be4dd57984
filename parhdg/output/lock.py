"""A lock on a results folder, which the system releases however the process ends."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .. import progress

LOCK = ".parhdg-lock"


@contextmanager
def locked(folder: Path) -> Iterator[bool]:
    """Make the folder and wait for it. Gives False where the file system has no locks."""
    path = folder / LOCK
    file = _acquire(path)
    try:
        yield file is not None
    finally:
        with suppress(OSError):
            path.unlink()
        if file is not None:
            os.close(file)


def is_locked(folder: Path) -> bool:
    with suppress(OSError, ImportError), open(folder / LOCK, "rb") as file:
        return not _take(file.fileno(), wait=False, shared=True)
    return False


def _acquire(path: Path) -> int | None:
    while True:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            file = _open(path)
        except FileNotFoundError:  # a run that failed has just removed the folder
            continue
        except OSError:
            return None
        try:
            if not _take(file, wait=False):
                progress.notice(f"Another run is writing to {path.parent}. Waiting for it.")
                _take(file, wait=True)
            with suppress(FileNotFoundError):  # the last holder deletes the file
                if os.path.samestat(os.fstat(file), path.lstat()):
                    return file
        except (OSError, ImportError):
            os.close(file)
            return None
        except BaseException:
            os.close(file)
            raise
        os.close(file)


def _open(path: Path) -> int:
    """NFS locks only a file that is open for writing. Another user's may only be read."""
    plain = getattr(os, "O_NOFOLLOW", 0)
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT | plain, 0o666)
    except PermissionError:
        if not path.exists():
            raise
        return os.open(path, os.O_RDONLY | plain)


def _take(file: int, wait: bool, shared: bool = False) -> bool:
    import fcntl

    kind = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
    try:
        fcntl.flock(file, kind if wait else kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
