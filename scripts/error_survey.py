"""Stated errors against true ones, on plates with exact solutions.

usage: scripts/python scripts/error_survey.py [PLATES [SEED]]

Prints the table of docs/verification-errors.md.
"""

import sys
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import cycle
from operator import getitem
from typing import Any, NamedTuple

import numpy as np
from error_references import beam, disk, levy, triangle

import parhdg

FAMILIES = {
    "Lévy's series": levy,
    "beams": beam,
    "round plates": disk,
    "two Poisson problems": triangle,
}
ACCURACIES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
THICKNESSES = (0.1, 0.01, 1e-3, 1e-4)
CELLS = ("tri", "quad", "hex", "voronoi")


class Row(NamedTuple):
    family: str
    accuracy: float
    path: tuple[str, ...]
    true: float
    stated: float
    reached: bool


def survey(plates: int, seed: int, accuracies: Sequence[float] = ACCURACIES) -> Iterator[Row]:
    """Families and accuracies take turns. The rest of each plate is drawn at random."""
    rng = np.random.default_rng(seed)
    for _, family, accuracy in zip(range(plates), cycle(FAMILIES), cycle(accuracies)):
        keys, exact = FAMILIES[family](rng.choice(THICKNESSES), str(rng.choice(CELLS)), rng)
        results = parhdg.solve(parhdg.Case(**keys, solver={"accuracy": accuracy}))
        result: Any = results["default"]
        assert results.accuracy
        for path, value in exact.items():
            found = reduce(getitem, path[1:], getattr(result, path[0]))
            stated = reduce(getitem, path, result.errors)
            yield Row(
                family, accuracy, path, abs(found - value), stated, results.accuracy["reached"]
            )


def ratios(rows: Sequence[Row]) -> np.ndarray:
    """Stated over true."""
    return np.array([row.stated / max(row.true, 1e-300) for row in rows])


def main(plates: str = "40", seed: str = "7") -> None:
    rows = list(survey(int(plates), int(seed)))
    groups = {family: [row for row in rows if row.family == family] for family in FAMILIES}
    groups |= {f"accuracy {a:.0e}": [row for row in rows if row.accuracy == a] for a in ACCURACIES}
    print("| plates | values | covered | least stated / true | median stated / true |")
    print("|---|---|---|---|---|")
    for name, chosen in (groups | {"all": rows}).items():
        if len(found := ratios(chosen)):
            figures = f"{np.mean(found >= 1):.1%} | {found.min():.2f} | {np.median(found):.0f}"
            print(f"| {name} | {len(found)} | {figures} |")
    missed = sorted({(row.family, row.accuracy) for row in rows if not row.reached})
    print("\nNot reached:", ", ".join(f"{name} at {a:.0e}" for name, a in missed) or "none")


if __name__ == "__main__":
    main(*sys.argv[1:])
