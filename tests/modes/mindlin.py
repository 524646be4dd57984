"""Plates of unit stiffness and mass, and the closed forms of simply supported rectangles."""

import numpy as np
from plates import plate, shear_stiffness

import parhdg

SIMPLE = [{"kind": "simple", "on": "outer"}]


def heavy(thickness, nu=0.3):
    return plate(thickness, nu) | {"density": 1 / thickness}


def solved(mesh, material, support=SIMPLE, degree=3, method="auto", comm=None, **keys):
    solver = {"degree": degree, "method": method}
    case = parhdg.Case(mesh=mesh, plate=material, support=support, solver=solver, **keys)
    return parhdg.solve(case, comm)


def omegas(results):
    return np.array([2 * np.pi * mode.frequency for mode in results.modes])


def factors(results):
    return np.array([mode.factor for mode in results.buckling])


def waves(width=1.0, height=1.0):
    """The squares of the wave numbers along x and y."""
    m, n = np.meshgrid(np.arange(1, 16), np.arange(1, 16))
    return (np.pi * m.ravel() / width) ** 2, (np.pi * n.ravel() / height) ** 2


def exact_omegas(thickness, width=1.0, height=1.0):
    """Mindlin's closed form: the flexural branch."""
    k, S, inertia = sum(waves(width, height)), shear_stiffness(thickness), thickness**2 / 12
    b, c = k + S + inertia * S * k, S * k**2
    return np.sort(np.sqrt(2 * c / (b + np.sqrt(b**2 - 4 * inertia * c))))


def exact_factors(thickness, nxx, nyy=0.0):
    kx, ky = waves()
    work = -nxx * kx - nyy * ky
    stiffness = (kx + ky) ** 2 / (1 + (kx + ky) / shear_stiffness(thickness))
    return np.sort(stiffness[work > 0] / work[work > 0])
