"""The lifetime of PETSc objects and of the default options that go with them."""

from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any, TypeVar

from petsc4py import PETSc

from ..errors import ParhdgError
from ..parallel import Comm

Handle = TypeVar("Handle")


class Session(ExitStack):
    """Destroys what it keeps when it closes, in one order on all ranks, as PETSc requires."""

    def keep(self, handle: Handle) -> Handle:
        def destroy(kind: type[BaseException] | None, *_: Any) -> None:
            # An unforeseen error may be this rank's alone, and it must not wait for the others.
            if kind is None or issubclass(kind, ParhdgError):
                handle.destroy()  # type: ignore[attr-defined]

        self.push(destroy)
        return handle

    def defaults(self, prefix: str, options: Mapping[str, Any]) -> None:
        """Set, until the session closes, each of these options that the user has not set."""
        database = PETSc.Options()
        for name, value in options.items():
            if not database.hasName(prefix + name):
                database.setValue(prefix + name, value)
                self.callback(database.delValue, prefix + name)

    def krylov(self, comm: Comm, prefix: str, options: Mapping[str, Any]) -> PETSc.KSP:
        """An outer solver. The user's -ksp options, prefixed or not, come before `options`."""
        given = PETSc.Options().getAll()
        self.defaults(prefix, {n: v or None for n, v in given.items() if n.startswith("ksp_")})
        self.defaults(prefix, options)
        ksp = self.keep(PETSc.KSP().create(comm))
        ksp.setOptionsPrefix(prefix)
        return ksp
