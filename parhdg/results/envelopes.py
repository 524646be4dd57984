"""The least and greatest values over several results, each with the result that governs it."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..arrays import Floats, Ints

KEYS = ("peaks", "reactions", "probes", "sections", "beams", "column_moments")


def envelope(results: Mapping[str, Any]) -> dict[str, Any]:
    """From each `Result` by name. A tie goes to the first."""
    trees = {name: {key: getattr(result, key) for key in KEYS} for name, result in results.items()}
    return {"results": list(results), **_over(trees)}


def bounds(fields: Iterator[Floats]) -> list[tuple[Floats, Ints]]:
    """The least and the greatest of some arrays, each with the position of the one it is from."""
    first = next(fields)
    found = [(first.copy(), np.zeros(first.shape, int)) for _ in range(2)]
    for position, values in enumerate(fields, 1):
        for (best, governs), sign in zip(found, (-1, 1), strict=True):
            better = sign * values > sign * best
            best[better], governs[better] = values[better], position
    return found


def _over(trees: dict[str, Any]) -> Any:
    """Trees of one shape, whose leaves are numbers or else a "min" and a "max" with values."""
    first = next(iter(trees.values()))
    if isinstance(first, list):
        return [_over({name: tree[i] for name, tree in trees.items()}) for i in range(len(first))]
    if not isinstance(first, dict):
        trees = {
            name: {end: {"value": tree} for end in ("min", "max")} for name, tree in trees.items()
        }
    elif not (isinstance(first.get("min"), dict) and "value" in first["min"]):
        return {key: _over({name: tree[key] for name, tree in trees.items()}) for key in first}
    ends = {}
    for end, choose in (("min", min), ("max", max)):
        values = {name: tree[end]["value"] for name, tree in trees.items()}
        governs = choose(values, key=values.__getitem__)
        known = values[governs] == values[governs]
        ends[end] = trees[governs][end] | {"result": governs if known else None}
    return ends
