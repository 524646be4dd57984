"""Optimal rates on thick and very thin plates, with beams and with anisotropy."""

import numpy as np
import pytest
from numpy.polynomial import polynomial as poly
from plates import plate, rate, shear_stiffness, solve, square

POINTS = np.random.default_rng(0).uniform(0, 1, (600, 2))
NU = 0.3


def levy_with_a_beam(t, EI, GA, GJ, at):
    """The simply supported unit square under sin(πx), with a beam along y = `at`. D = 1.

    θ = ∇ψ + curl χ and w = ψ − Δψ/S, with Δ²ψ the pressure and Δχ = 10 χ/t². Gives a function
    of points for w, mxx, myy and mxy, and the beam's greatest moment.
    """
    a, S = np.pi, shear_stiffness(t)
    m = np.sqrt(a * a + 10 / t**2)

    def state(y, low, high):
        """W, Θx, Θy, Mxx, Myy, Mxy and Qy, for six constants and then the load."""
        u, v = np.exp(a * y), np.exp(-a * y)
        psi = [
            np.array([a**n * u, (-a) ** n * v, (a * y + n) * a**n * u, (a * y - n) * (-a) ** n * v])
            for n in range(4)
        ]
        psi = [np.array([*d, 0 * y, 0 * y, 0 * y + (n == 0) / a**4]) for n, d in enumerate(psi)]
        up, down = np.exp(m * (y - high)) / m, np.exp(m * (low - y)) / m
        chi = [np.array([*[0 * y] * 4, m**n * up, (-m) ** n * down, 0 * y]) for n in range(3)]
        tx, ty = a * psi[0] + chi[1], psi[1] + a * chi[0]
        dtx, dty = a * psi[1] + chi[2], psi[2] + a * chi[1]
        moments = a * tx - NU * dty, NU * a * tx - dty, -(1 - NU) / 2 * (dtx + a * ty)
        shear = a * a * psi[1] - psi[3] - S * a * chi[0]
        return np.array([psi[0] - (psi[2] - a * a * psi[0]) / S, tx, ty, *moments, shear])

    spring = 1 / (1 / (EI * a**4) + 1 / (GA * a**2))
    below, above = state(at, 0, at), state(at, at, 1)
    none = np.zeros((3, 7))
    first = np.vstack([state(0.0, 0, at)[[0, 1, 4]], none, -below[[0, 1, 2, 5, 4, 6]]])
    second = np.vstack([none, state(1.0, at, 1)[[0, 1, 4]], above[[0, 1, 2, 5, 4, 6]]])
    first[-2] += GJ * a * a * below[2]
    first[-1] -= spring * below[0]
    matrix = np.hstack([first[:, :6], second[:, :6], (first + second)[:, 6:]])
    matrix /= abs(matrix).max(axis=1, keepdims=True)
    constants = np.linalg.solve(matrix[:, :12], -matrix[:, 12]).reshape(2, 6)
    constants = np.hstack([constants, np.ones((2, 1))])

    def fields(points):
        x, y = points.T
        lower = constants[0] @ state(y.clip(0, at), 0, at)
        w, _, _, mxx, myy, mxy, _ = np.where(y < at, lower, constants[1] @ state(y.clip(at), at, 1))
        return w * np.sin(a * x), mxx * np.sin(a * x), myy * np.sin(a * x), mxy * np.cos(a * x)

    return fields, spring * (below[0] @ constants[0]) / a**2


def errors(result, exact):
    found = result.at(POINTS)
    w, *moments = exact
    wrong = np.array([found.mxx, found.myy, found.mxy]) - moments
    return np.linalg.norm(found.deflection - w), np.linalg.norm(wrong)


@pytest.mark.parametrize("t", [0.1, 1e-6])
@pytest.mark.parametrize(("EI", "cells"), [(2, "tri"), (2, "quad"), (2e8, "quad")])
def test_rates_with_a_beam(t, EI, cells):
    GA, GJ = EI * shear_stiffness(t), EI / 2
    exact, greatest = levy_with_a_beam(t, EI, GA, GJ, 0.25)
    beam = {
        "name": "b",
        "on": {"line": [[0, 0.25], [1, 0.25]]},
        "bending_stiffness": EI,
        "shear_stiffness": GA,
        "torsional_stiffness": GJ,
    }
    found = []
    for n in (8, 16):
        support, load = {"kind": "simple", "on": "boundary"}, {"pressure": "sin(pi*x)"}
        result = solve(square(n, cells), plate(t), support, load, beam=beam, degree=2)["default"]
        found.append(errors(result, exact(POINTS)))
    deflection, moment = rate([2, 1], np.array(found))
    assert deflection > 2.75 and moment > 1.8
    assert result.beams["b"]["moment"]["max"]["value"] == pytest.approx(greatest, rel=1e-3)


def manufactured(D, S, degrees):
    """A clamped plate's polynomial w and Q, the loads that they need, and the moments."""

    def d(c, axis):
        return np.pad(poly.polyder(c, axis=axis), [(0, axis == 0), (0, axis == 1)])

    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.array([[c, -s], [s, c]])
    w = np.outer([0, 0, 1, -2, 1], [0, 0, 1, -2, 1]) * 1.0
    Q = np.array([np.outer([0, 1, -1, 0, 0], [0, 1, 1, -2, 0]), 3 * w])
    theta = np.array([d(w, 0), d(w, 1)]) - np.tensordot(turn @ np.diag(1 / S) @ turn.T, Q, 1)
    slope = np.array([[d(part, axis) for axis in (0, 1)] for part in theta])
    e = np.einsum("ia,jb,ij...->ab...", turn, turn, slope)
    twist = D[3] * (e[0, 1] + e[1, 0])
    own = [[D[0] * e[0, 0] + D[2] * e[1, 1], twist], [twist, D[2] * e[0, 0] + D[1] * e[1, 1]]]
    M = -np.einsum("ia,jb,ab...->ij...", turn, turn, np.array(own))
    f = [d(M[i, 0], 0) + d(M[i, 1], 1) - Q[i] for i in (0, 1)]

    def function(coefficients):
        return lambda x, y: poly.polyval2d(x, y, coefficients)

    loads = [{"pressure": function(-d(Q[0], 0) - d(Q[1], 1))}, {"moment": list(map(function, f))}]
    return loads, [function(c)(*POINTS.T) for c in (w, M[0, 0], M[1, 1], M[0, 1])]


@pytest.mark.parametrize("t", [0.1, 1e-6])
@pytest.mark.parametrize("cells", ["tri", "hex"])
def test_rates_of_a_turned_orthotropic_plate(t, cells):
    D, S = np.array([40, 1, 0.25, 0.5]), np.array([5, 2]) / t**2
    loads, exact = manufactured(D, S, 30)
    material = {"thickness": t, "bending_stiffness": D, "shear_stiffness": S, "angle": 30}
    support = {"kind": "clamped", "on": "boundary"}
    found = [
        errors(solve(square(n, cells), material, support, loads, degree=2)["default"], exact)
        for n in (16, 32)
    ]
    deflection, moment = rate([2, 1], np.array(found))
    assert deflection > 2.75 and moment > 1.8


def test_a_hinge_in_a_thin_plate_keeps_the_rate():
    """Its twisting moment jumps. Under sin(πx), each half is Lévy's plate with one free edge."""
    a = np.pi

    def state(y):
        """Kirchhoff's w, myy and effective shear, for four constants and then the load."""
        u, v = np.exp(a * y), np.exp(-a * y)
        w = [
            np.array(
                [u, (-1) ** n * v, (a * y + n) * u, (a * y - n) * (-1) ** n * v, (n == 0) / a**4]
            )
            for n in range(4)
        ]
        return np.array([w[0], NU * w[0] - w[2], (2 - NU) * w[1] - w[3]])

    rows = np.vstack([state(0)[:2], state(0.5)[1:]])
    exact = state(0.25)[0] @ [*np.linalg.solve(rows[:, :4], -rows[:, 4]), 1]
    support, hinge = {"kind": "simple", "on": "boundary"}, {"on": {"line": [[0, 0.5], [1, 0.5]]}}
    result = solve(square(16), plate(1e-6), support, {"pressure": "sin(pi*x)"}, hinge=hinge)
    assert result["default"].at((0.5, 0.25)).deflection == pytest.approx(exact, rel=2e-5)


def test_a_turn_of_the_grain_in_a_thin_plate_keeps_the_rate():
    """The mean twisting stiffness is the same on both sides, but the twisting moment jumps."""
    material = {
        "bending_stiffness": [10, 1, 0.3, 0.6],
        "shear_stiffness": [4e12, 1e12],
        "angle": 30,
    }
    region = {"on": {"box": [0, 0.5, 1, 1]}, "angle": 100}
    support, material["thickness"] = {"kind": "clamped", "on": "boundary"}, 1e-6
    found = [
        solve(square(n), material, support, region=region)["default"].at((0.5, 0.3)).deflection
        for n in (8, 16, 32)
    ]
    first, second = abs(np.diff(found))
    assert second < first / 4
