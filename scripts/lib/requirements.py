"""Print setup.cfg's requirements, with a NumPy that suits the petsc4py of this Python."""

import sys
from configparser import ConfigParser
from pathlib import Path

import numpy as np


def numpy_requirement() -> str:
    """The NumPy that is here. Debian's, or one that is too old, may rise within its series."""
    major, minor = map(int, np.__version__.split(".")[:2])
    if (major, minor) < (1, 24) or (sys.base_prefix == "/usr" and "/dist-packages/" in np.__file__):
        return f"numpy>=1.24,=={major}.*"
    return f"numpy=={np.__version__}"


def main() -> None:
    config = ConfigParser()
    config.read(Path(__file__).parents[2] / "setup.cfg", encoding="utf-8")
    lists = config["options"]["install_requires"], config["options.extras_require"]["test"]
    others = [line for line in "\n".join(lists).splitlines() if not line.startswith("numpy")]
    print(numpy_requirement(), *others, sep="\n")


if __name__ == "__main__":
    main()
