"""Debian hides each build of petsc4py and slepc4py in a folder of its own."""

import os
import re
import sys
from importlib.util import find_spec
from pathlib import Path

LIB = Path("/usr/lib")
_PACKAGES = "lib/python3/dist-packages"


def find_petsc4py() -> bool:
    """Make petsc4py importable, if there is one. One that is not Debian's comes first."""
    if "petsc4py" in sys.modules:
        return True
    home, named = _home("petsc4py"), os.environ.get("PETSC_DIR")
    if home and (named or not _is_debians(home)):
        return True
    builds = sorted(_builds(), key=lambda build: _preference(build, named))
    if not builds or str(LIB / "python3/dist-packages") not in sys.path:  # not Debian's Python
        return home is not None
    os.environ["PETSC_DIR"] = str(builds[-1])
    sys.path.insert(0, str(builds[-1] / _PACKAGES))
    return True


def find_slepc4py() -> bool:
    """The same for the slepc4py of that petsc4py. Any other would load a second PETSc."""
    if "slepc4py" in sys.modules:
        return True
    petsc, home = _home("petsc4py"), _home("slepc4py")
    if petsc and _is_debians(petsc):
        version, build = petsc.parts[-6:-4]
        packages = LIB / "slepcdir" / version.replace("petsc", "slepc") / build / _PACKAGES
        if (packages / "slepc4py").is_dir():
            sys.path.insert(0, str(packages))
            return True
    return home is not None and not _is_debians(home)


def _home(package: str) -> Path | None:
    spec = find_spec(package)
    return Path(spec.origin or "").resolve().parent if spec else None


def _is_debians(home: Path) -> bool:
    return any(home.is_relative_to(LIB / folder) for folder in ("petscdir", "slepcdir"))


def _builds() -> list[Path]:
    return [home.parents[3] for home in LIB.glob(f"petscdir/*/*-real/{_PACKAGES}/petsc4py")]


def _preference(build: Path, named: str | None) -> tuple[bool, bool, list[int]]:
    """PETSC_DIR's, then 64-bit indices, which nobody installs idly, then the newest."""
    name = build.parent.name  # petsc3.18 or petsc64-3.18
    version = [int(number) for number in re.findall(r"\d+", name.removeprefix("petsc64"))]
    return bool(named and Path(named).resolve() == build), name.startswith("petsc64"), version
