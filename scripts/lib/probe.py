"""Fail unless this Python has a PETSc that parhdg can use, and describe it to the shell.

A broken petsc4py gets a message, and an absent one none.
"""

import os
import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path


def launcher_folders() -> Iterator[Path]:
    """Beside the MPI library that is loaded, then beside Python, then on PATH."""
    maps = Path("/proc/self/maps")
    if maps.exists():
        for library in re.findall(r"(/.*/libmpi(?:ch)?[.-][^/\n]*)$", maps.read_text(), re.M):
            yield from (folder / "bin" for folder in Path(library).parents[1:5])
    yield Path(sys.prefix, "bin")
    yield from map(Path, os.get_exec_path())


def find_launcher(vendor: str) -> str:
    """The first mpiexec that is of the vendor's family. Debian names them by a suffix."""
    open_mpi = vendor == "Open MPI"
    names = ("mpiexec.openmpi" if open_mpi else "mpiexec.hydra", "mpiexec")
    for path in dict.fromkeys(folder / name for folder in launcher_folders() for name in names):
        if os.access(path, os.X_OK):
            answer = subprocess.run([path, "--version"], capture_output=True, text=True)
            if answer.returncode == 0 and open_mpi == bool(
                re.search("Open ?(MPI|RTE)", answer.stdout)
            ):
                return str(path.absolute())
    return ""


def main() -> int | str:
    if not find_spec("numpy"):
        return 1
    sys.path.insert(0, str(Path(__file__).parents[2]))
    from parhdg.errors import ParhdgError
    from parhdg.linalg import stack

    try:
        if stack.petsc() is None:
            return 1
    except ParhdgError as error:
        return str(error)
    import petsc4py
    from mpi4py import MPI

    vendor = MPI.get_vendor()[0]
    print(f"mpi_vendor={shlex.quote(vendor)}")
    print(f"mpi_launcher={shlex.quote(find_launcher(vendor))}")
    print(f"petsc4py_folder={shlex.quote(petsc4py.__path__[0])}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
