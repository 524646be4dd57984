"""A script that outlives parhdg by a moment, to end Gmsh and remove its folder.

It makes a folder and prints its path. On RUN from standard input it runs the command in its
arguments there, and prints the exit status. It clears up on END, on SIGTERM, or when standard input
closes, as it does however parhdg ends.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress

RUN, END = b"r", b"e"
ERRORS = "errors.txt"  # the command's standard error, in the folder


def _tell(value: object) -> None:
    with suppress(OSError):  # parhdg has ended
        os.write(1, f"{json.dumps(value)}\n".encode())


def _run(command: list[str], folder: str) -> None:
    # Gmsh has a PETSc of its own, which would read the options in the user's home.
    with open(os.path.join(folder, ERRORS), "wb") as errors:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env={**os.environ, "HOME": folder},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=errors,
        )
    try:
        threading.Thread(target=lambda: _tell(process.wait()), daemon=True).start()
        os.read(0, 1)
    finally:
        process.kill()
        process.wait()


def main(parent: str, *command: str) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    folder = tempfile.mkdtemp(prefix="parhdg-", dir=parent)
    try:
        _tell(folder)
        if os.read(0, 1) == RUN:
            _run(list(command), folder)
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
