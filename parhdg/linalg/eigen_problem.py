"""What a search for eigenvalues is given, by either library, and how far it may go."""

from collections.abc import Callable
from dataclasses import dataclass

from ..arrays import Floats
from ..errors import SolverError
from ..parallel import Comm

RESTARTS = 40


@dataclass
class Problem:
    """`apply` is collective, and maps this rank's rows (size, columns) to the like."""

    comm: Comm
    apply: Callable[[Floats], Floats]
    size: int
    symmetric: bool

    def room(self, count: int) -> int:
        """How many vectors a Krylov space holds. Without symmetry, both ends take some."""
        return max(2 * count, count + 15) if self.symmetric else 3 * count + 25


class UnconvergedError(SolverError):
    def __init__(self, text: str = "The eigensolver has not converged.") -> None:
        super().__init__(text)
