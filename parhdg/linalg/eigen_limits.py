"""How far one search for eigenvalues may go, with either library."""

from ..errors import SolverError

RESTARTS = 60


class UnconvergedError(SolverError):
    pass


def room(count: int, symmetric: bool) -> int:
    """How many vectors the Krylov space holds. Tension adds eigenvalues at the other end."""
    return max(2 * count, count + (15 if symmetric else 30))


def unconverged() -> UnconvergedError:
    return UnconvergedError(f"The eigensolver has not converged in {RESTARTS} restarts.")
