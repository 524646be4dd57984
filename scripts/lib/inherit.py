"""If this Python is in a virtual environment, show that to the new one named in the argument.

--system-site-packages reaches only the interpreter beneath both.
"""

import site
import sys
from pathlib import Path


def inherit(venv: Path) -> None:
    lines = [f"import site; site.addsitedir({folder!r})\n" for folder in site.getsitepackages()]
    packages = next(venv.glob("lib/python*/site-packages"))
    (packages / "inherited.pth").write_text("".join(lines))
    # mpi4py's wheel looks for MPI in the running environment's lib/, or else takes the system's.
    for library in Path(sys.prefix, "lib").iterdir():
        if not (link := venv / "lib" / library.name).exists():
            link.symlink_to(library)


if __name__ == "__main__" and sys.prefix != sys.base_prefix:
    inherit(Path(sys.argv[1]))
