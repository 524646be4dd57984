"""The lifetime of PETSc objects and of the default options that go with them."""

import sys
import traceback
from collections.abc import Mapping
from contextlib import ExitStack
from types import TracebackType
from typing import Any, TypeVar

from petsc4py import PETSc

from ..errors import InputError, ParhdgError
from ..parallel import Comm

Handle = TypeVar("Handle")

# PETSc's error numbers, from petscerror.h
_NO_MEMORY = 55
_BAD_CHOICE = (56, 60, 61, 62, 63, 73, 75, 83, 85, 86, 89, 92, 95)  # all ranks meet these alike
_BAD_FILE = (65, 66, 67, 79)  # and these, the rank that has the file

_defaults: set[str] = {"no_signal_handler"}  # the options that are not the user's


class Session(ExitStack):
    """Destroys what it keeps when it closes, in one order on all ranks, as PETSc requires.

    A PETSc error that comes of the user's options, or of a lack of memory, leaves it as an
    `InputError` or a `MemoryError`.
    """

    _shared: Comm = None  # of the objects that it keeps, if that has several ranks

    def keep(self, handle: Handle) -> Handle:
        kept: Any = handle
        if self._shared is None and kept.handle and kept.comm.size > 1:
            self._shared = kept.comm.tompi4py()

        def destroy(_: Any, error: BaseException | None, __: Any) -> None:
            # An unforeseen error may be this rank's alone, and it must not wait for the others.
            together = error is None or isinstance(error, ParhdgError) or self._shared is None
            if together and not _broke_into_petsc(error):
                kept.destroy()
            elif kept.handle:
                kept.incRef()  # or PETSc collects it at exit, when its parts in Python are gone

        self.push(destroy)
        return handle

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> bool:
        known = self._explained(error) if isinstance(error, PETSc.Error) else None
        if known is None:
            return bool(super().__exit__(kind, error, trace))
        known.__cause__ = error
        super().__exit__(type(known), known, trace)
        raise known

    def _explained(self, error: PETSc.Error) -> Exception | None:
        if error.ierr == _NO_MEMORY or "PetscMalloc" in str(error):  # 3.18 gives that any number
            return MemoryError("PETSc is out of memory.")
        given = " ".join(
            f"-{name} {value or ''}".strip()
            for name, value in PETSc.Options().getAll().items()
            if name not in _defaults
        )
        if not given or error.ierr not in _BAD_CHOICE + _BAD_FILE:
            return None
        cause = " ".join(str(error).strip().splitlines()[-1].split()[1:]).rstrip(".")
        message = f"PETSc cannot use its options ({given}): {cause or error}."
        if error.ierr in _BAD_FILE and self._shared is not None:
            print(f"parhdg: error: {message}", file=sys.stderr, flush=True)
            self._shared.Abort(2)
        return InputError(message)

    def defaults(self, prefix: str, options: Mapping[str, Any]) -> None:
        """Set, until the session closes, each of these options that the user has not set."""
        database = PETSc.Options()
        for name, value in options.items():
            if not database.hasName(prefix + name):
                database.setValue(prefix + name, value)
                _defaults.add(prefix + name)
                self.callback(database.delValue, prefix + name)
                self.callback(_defaults.discard, prefix + name)

    def krylov(self, comm: Comm, prefix: str, options: Mapping[str, Any]) -> PETSc.KSP:
        """An outer solver. The user's -ksp options, prefixed or not, come before `options`."""
        given = PETSc.Options().getAll()
        self.defaults(prefix, {n: v or None for n, v in given.items() if n.startswith("ksp_")})
        self.defaults(prefix, options)
        ksp = self.keep(PETSc.KSP().create(comm))
        ksp.setOptionsPrefix(prefix)
        return ksp


def _broke_into_petsc(error: BaseException | None) -> bool:
    """Whether it cut a PETSc call short, which can leave objects unfit to be destroyed."""
    if error is None:
        return False
    files = (frame.f_code.co_filename for frame, _ in traceback.walk_tb(error.__traceback__))
    return any("PETSc" in name and name.endswith(".pyx") for name in files) or _broke_into_petsc(
        error.__cause__
    )
