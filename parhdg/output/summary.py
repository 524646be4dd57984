"""What summary.json holds. Later releases keep the keys of format 1."""

import math
from typing import Any

import numpy as np

from .. import __version__
from ..results.result import Result
from ..results.solution import Solution

FORMAT = 1
_KEYS = (
    *("total_load", "total_reaction", "imbalance", "reactions", "extremes", "peaks", "probes"),
    *("sections", "beams", "column_moments", "contact"),
)


def summary(solution: Solution) -> dict[str, Any]:
    """The same on every rank. Writing the folder fills in "files" and the seconds of output."""
    whole, solved, settings = solution.whole, solution.solved, solution.case.solver
    content = {
        "format": FORMAT,
        "version": __version__,
        "title": solution.case.title,
        "ranks": solved.fields.comm.size,
        "unknowns": int(solved.unknowns),
        "warnings": list(solution.warnings),
        "notes": list(solution.notes),
        "mesh": {
            "cells": int(whole.cells),
            "area": whole.area,
            "holes": whole.holes,
            "bounds": whole.bounds.tolist(),
        },
        "solver": {
            "method": solved.method,
            "iterations": {stage: int(count) for stage, count in solved.iterations.items()},
            "degree": solved.vector.batches.degree,
            "trace_degree": solved.vector.batches.trace_degree,
            "scheme": settings.scheme,
            "tolerance": settings.tolerance,
        },
        "seconds": {**solution.seconds, "output": 0.0},
        "results": {name: _entry(result) for name, result in solution.results.items()},
        **({"envelopes": solution.envelopes} if solution.envelopes else {}),
        **({"accuracy": solution.accuracy} if solution.accuracy else {}),
        **solution.modes.summary(),
        "files": [],
    }
    return _plain(content)


def _entry(result: Result) -> dict[str, Any]:
    entry = {key: getattr(result, key) for key in _KEYS}
    return entry | ({"errors": result.errors} if result.errors is not None else {})


def _plain(value: Any) -> Any:
    """A copy as JSON holds it, with null for each number that is not finite."""
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    value = value.tolist() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
