"""Disks and rings, against the closed forms of axisymmetric plates."""

import numpy as np
import pytest
from plates import circle, plate, shear_stiffness, solve, supports

NU = 0.3


def disk_centre(thickness):
    return (5 + NU) / (64 * (1 + NU)) + 1 / (4 * shear_stiffness(thickness))


def ring_terms(r, S):
    """w, θ, the radial moment and shear, for each homogeneous solution and then for q = 1."""
    log = np.log(r)
    w = [1, r**2, log, r**2 * log - 4 * log / S, r**4 / 64 - r**2 / (4 * S)]
    theta = np.array([0, 2 * r, 1 / r, 2 * r * log + r, r**3 / 16])
    slope = np.array([0, 2, -1 / r**2, 2 * log + 3, 3 * r**2 / 16])
    return np.array([w, theta, -slope - NU * theta / r, [0, 0, 0, -4 / r, -r / 2]])


CONDITIONS = {"clamped": [0, 1], "simple": [0, 2], "simple-soft": [0, 2], "free": [2, 3]}


@pytest.mark.parametrize("kind", ["simple", "simple-soft"])
@pytest.mark.parametrize("thickness", [0.1, 1e-9])
@pytest.mark.parametrize("size", [0.14, 0.05], ids=["whole chords", "split chords"])
@pytest.mark.parametrize("method", ["auto", "direct"])
def test_chords_stand_for_their_circle(kind, thickness, size, method):
    """Taken as a polygon, 48 chords are 6 % too stiff, and more where the mesh splits them."""
    mesh = {"outline": circle(1, 48), "size": size}
    loads = [{"pressure": 1}, {"case": "tilt", "pressure": "x"}]
    results = solve(mesh, plate(thickness), supports(boundary=kind), loads, degree=2, method=method)
    assert results["default"].at((0, 0)).deflection == pytest.approx(
        disk_centre(thickness), rel=7e-3
    )
    assert any("chords of a curve" in warning for warning in results.warnings)
    assert not any("Solving directly" in note for note in results.summary()["notes"])
    if thickness < 1e-3:  # Timoshenko and Woinowsky-Krieger, Theory of Plates and Shells, §63
        tilt = 0.5 * 0.75 * (7 + NU - (3 + NU) / 4) / (192 * (3 + NU))
        assert results["tilt"].at((0.5, 0)).deflection == pytest.approx(tilt, rel=0.012)
        assert results["default"].extremes["shear"]["max"]["value"] < 5


def test_curved_false_gives_the_stiffer_polygon():
    held = [{"kind": "simple", "on": "boundary", "curved": False}]
    results = solve({"outline": circle(1, 24), "size": 0.27}, plate(0.01), held, degree=2)
    assert results["default"].at((0, 0)).deflection < 0.9 * disk_centre(0.01)
    assert not any("chords" in warning for warning in results.warnings)


def test_a_coarse_polygon_is_not_taken_for_a_curve_in_silence():
    results = solve(
        {"outline": circle(1, 10), "size": 0.5}, plate(0.01), supports(boundary="simple"), degree=1
    )
    assert any("solved as the polygon" in warning for warning in results.warnings)


@pytest.mark.mpi
@pytest.mark.parametrize(
    ("inner", "outer"),
    [("clamped", "simple"), ("simple", "clamped"), ("simple-soft", "free"), ("free", "simple")],
)
def test_rings(inner, outer):
    """With both edges held, the three stages alone are far off."""
    S = shear_stiffness(0.02)
    system = np.concatenate(
        [ring_terms(0.4, S)[CONDITIONS[inner]], ring_terms(1, S)[CONDITIONS[outer]]]
    )
    factors = np.append(np.linalg.solve(system[:, :4], -system[:, 4]), 1)
    mesh = {"outline": circle(1, 128), "holes": [circle(0.4, 96)], "size": 0.1}
    result = solve(mesh, plate(0.02), supports(holes=inner, outer=outer), degree=2)["default"]
    assert result.at((0.7, 0)).deflection == pytest.approx(
        ring_terms(0.7, S)[0] @ factors, rel=4e-3
    )
    carried = 2 * np.pi * 0.4 * ring_terms(0.4, S)[3] @ factors
    assert result.reactions["holes"] == pytest.approx(carried, rel=2e-3, abs=1e-9)


@pytest.mark.parametrize("kind", ["simple", "simple-soft"])
@pytest.mark.parametrize("thickness", [0.05, 1e-8])
@pytest.mark.parametrize("size", [0.12, 0.04], ids=["whole chords", "split chords"])
def test_a_disk_on_a_ring_wall(kind, thickness, size):
    S, radius = shear_stiffness(thickness), 0.9
    inside, outside = ring_terms(radius, S)[:, [0, 1, 4]], ring_terms(radius, S)
    system = np.zeros((6, 7))
    system[:3, [0, 1, 6]] = inside[:3]
    system[1:3, 2:] -= outside[1:3]
    system[3, 2:] = outside[0]
    system[4:, 2:] = ring_terms(1.1, S)[2:]
    centre = np.linalg.solve(system[:, :6], -system[:, 6])[0]
    ring = circle(radius, 64)
    wall = [{"kind": kind, "on": {"line": [*ring, ring[0]]}}]
    results = solve({"disk": 1.1, "size": size}, plate(thickness), wall, degree=2)
    assert results["default"].at((0, 0)).deflection == pytest.approx(centre, rel=8e-3)
    assert not any("Solving directly" in note for note in results.summary()["notes"])
