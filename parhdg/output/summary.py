"""What summary.json holds. Later releases keep the keys of format 1."""

from copy import deepcopy
from typing import Any

from .. import __version__
from ..results.solution import Solution

FORMAT = 1


def summary(solution: Solution) -> dict[str, Any]:
    """The same on every rank. Writing the folder fills in "files" and the seconds of output."""
    whole, solved, settings = solution.whole, solution.solved, solution.case.solver
    return {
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
            "degree": settings.degree,
            "trace_degree": settings.rotation_trace_degree,
            "scheme": settings.scheme,
            "tolerance": settings.tolerance,
        },
        "seconds": {**solution.seconds, "output": 0.0},
        "results": {
            name: {
                "total_load": result.total_load,
                "total_reaction": result.total_reaction,
                "imbalance": result.imbalance,
                "reactions": dict(result.reactions),
                "extremes": deepcopy(result.extremes),
                "probes": deepcopy(result.probes),
            }
            for name, result in solution.results.items()
        },
        "files": [],
    }
