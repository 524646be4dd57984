"""Small cases for the tests, with D = 1 unless they say otherwise."""

import csv
from pathlib import Path

import numpy as np
import pytest

import parhdg
from parhdg.linalg import stack

REFERENCE = Path(__file__).parent / "reference"
needs_petsc = pytest.mark.skipif(stack.petsc() is None, reason="PETSc is not installed")


def table(name):
    with (REFERENCE / name).open() as file:
        return list(csv.DictReader(file))


def plate(thickness, nu=0.3):
    modulus = 12 * (1 - nu**2) / thickness**3
    return {"thickness": thickness, "youngs_modulus": modulus, "poisson_ratio": nu}


def shear_stiffness(thickness, nu=0.3):
    return 5 * (1 - nu) / thickness**2


def square(n, cells="quad"):
    return {"rectangle": [1, 1], "divisions": [n, n], "cells": cells}


def polygons(mesh):
    """A case's [mesh] table for a Mesh."""
    return {"points": mesh.points, "polygons": np.split(mesh.vertices, mesh.offsets[1:-1])}


def circle(radius, count):
    angles = 2 * np.pi * np.arange(count) / count
    return radius * np.stack([np.cos(angles), np.sin(angles)], axis=1)


def supports(**kinds):
    """Supports named after the selectors that they stand on."""
    return [{"name": on, "on": on, "kind": kind} for on, kind in kinds.items()]


def solve(mesh, material, support=(), load=({"pressure": 1},), comm=None, **keys):
    """Keys of [solver] are given like those of the case."""
    names = ("degree", "trace_degree", "method", "scheme", "tolerance")
    solver = {"degree": 3, **{name: keys.pop(name) for name in names if name in keys}}
    case = parhdg.Case(mesh=mesh, plate=material, support=support, load=load, solver=solver, **keys)
    return parhdg.solve(case, comm)


def rate(sizes, errors):
    """The slope of the error against the mesh size, by least squares."""
    return np.polyfit(np.log(sizes), np.log(errors), 1)[0]
