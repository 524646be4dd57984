"""The failures that parhdg reports by a message alone, with no traceback."""


class ParhdgError(Exception):
    """A failure with a known cause. Every rank raises the same one. Exit status 1."""


class InputError(ParhdgError, ValueError):
    """The case, the mesh or an argument is at fault. Exit status 2."""


class SolverError(ParhdgError):
    """A linear solve failed, or its result did not pass the checks. Exit status 1."""
