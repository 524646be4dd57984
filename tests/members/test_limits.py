"""Members that are very stiff or very soft, and members whose answer has a closed form."""

import numpy as np
import pytest
from plates import plate, shear_stiffness, solve, square, supports

import parhdg

POINTS = [(0.3, 0.3), (0.7, 0.8)]
MIDDLE = {"line": [[0, 0.5], [1, 0.5]]}
ENDS = supports(left="simple", right="simple")


def fields(*arguments, **keys):
    found = solve(*arguments, **keys)["default"].at(POINTS)
    return np.array([10 * found.deflection, found.mxx, found.myy, found.mxy])


@pytest.mark.parametrize("t", [0.05, 1e-5])
@pytest.mark.parametrize("on", ["bottom", MIDDLE])
def test_stiff_and_soft_members(t, on):
    """A stiff member and a wall differ by the mesh's error, which the test of rates measures."""

    def supported(**keys):
        return fields(square(8), plate(t), [*ENDS, {"on": on, **keys}])

    def with_beam(stiffness):
        return fields(square(8), plate(t), ENDS, beam={"on": on, "bending_stiffness": stiffness})

    soft, none = supported(kind="simple-soft"), fields(square(8), plate(t), ENDS)
    assert with_beam(1e12) == pytest.approx(soft, abs=2e-5)
    assert supported(kind="elastic", stiffness=1e12) == pytest.approx(soft, abs=2e-5)
    assert with_beam(1e-9) == pytest.approx(none, abs=1e-7)
    assert supported(kind="elastic", stiffness=1e-9) == pytest.approx(none, abs=1e-7)
    fixed = supported(kind="simple", rotational_stiffness=1e12)
    assert fixed == pytest.approx(supported(kind="clamped"), abs=1e-7)


@pytest.mark.parametrize("angle", [0, 37])
def test_an_isotropic_plate_given_as_orthotropic_or_in_layers(angle):
    t, held = 0.05, supports(left="clamped", top="simple-soft")
    E, S = plate(t)["youngs_modulus"], shear_stiffness(t)
    moduli = {"e1": E, "e2": E, "nu12": 0.3, **dict.fromkeys(("g12", "g13", "g23"), E / 2.6)}
    layers = [{"thickness": share * t, "angle": 50 * share, **moduli} for share in (0.3, 0.7)]
    stiffness = {"thickness": t, "bending_stiffness": [1, 1, 0.3, 0.35], "shear_stiffness": [S, S]}
    expected = fields(square(4, "voronoi"), plate(t), held, method="direct")
    for material in (stiffness, {"layers": layers}):
        found = fields(square(4, "voronoi"), {**material, "angle": angle}, held, method="direct")
        assert found == pytest.approx(expected, abs=1e-11)


def strip(nu=0.0, **keys):
    return {**plate(0.01, nu), **keys}


def test_a_hinge_makes_a_gerber_beam():
    held = supports(bottom="clamped", top="simple")
    result = solve(square(4), strip(), held, hinge={"on": MIDDLE}, degree=4)["default"]
    assert result.reactions == pytest.approx({"bottom": 0.75, "top": 0.25})
    assert result.at([(0.3, 0), (0.3, 0.5), (0.3, 0.75)]).myy == pytest.approx(
        [-0.25, 0, 1 / 32], abs=1e-9
    )


def test_a_beam_carries_a_hinge_that_would_swing():
    """By statics, the beam alone has the whole moment at the hinge."""
    beam = {"name": "b", "on": {"line": [[0.5, 0], [0.5, 1]]}, "bending_stiffness": 5}
    keys = {"hinge": {"on": MIDDLE}, "section": {"name": "s", "line": [[0, 0.5], [1, 0.5]]}}
    with pytest.raises(parhdg.InputError, match=r"fold along the hinge at .*, 0.5\)"):
        solve(square(4), strip(), supports(bottom="clamped"), **keys)
    result = solve(square(4), strip(), supports(bottom="clamped"), beam=beam, **keys)["default"]
    assert result.sections["s"]["moment"] == pytest.approx(-1 / 8, rel=1e-3)


def test_temperature_bends_a_free_plate_and_stresses_a_clamped_one():
    material, load = strip(0.3, thermal_expansion=1e-3), {"temperature_difference": 5}
    curvature, posts = 0.5, [{"at": at, "size": 0.2} for at in [(0.2, 0.2), (0.8, 0.2), (0.5, 0.8)]]
    clamped = solve(square(3), material, supports(boundary="clamped"), load)["default"].at(POINTS)
    assert clamped.mxx == pytest.approx([-1.3 * curvature] * 2)
    assert clamped.deflection == pytest.approx([0, 0], abs=1e-10)
    free = solve(square(3), material, (), load, column=posts, hinge=())["default"].at(POINTS)
    assert free.mxx == pytest.approx([0, 0], abs=1e-9)
    assert np.diff(free.rx) == pytest.approx(-0.4 * curvature)


def test_temperature_kinks_a_hinge_without_stress():
    material, load = strip(thermal_expansion=1e-3), {"temperature_difference": 5}
    held = supports(left="symmetry", right="symmetry", bottom="clamped", top="simple")
    result = solve(square(4), material, held, load, hinge={"on": MIDDLE})["default"]
    assert result.at(POINTS).myy == pytest.approx([0, 0], abs=1e-9)
    assert result.at((0.3, 0.5)).deflection == pytest.approx(-0.5 * 0.5**2 / 2)


def test_a_columns_height_gives_its_stiffnesses():
    """A rigid plate on one column sinks by F h / E A, and tilts by M h / 4 E I."""
    column = {"at": (0.5, 0.5), "size": (0.2, 0.4), "height": 3, "youngs_modulus": 1e-4}
    load = {"force": 1e-9, "at": (0.7, 0.6)}
    found = solve(square(4), plate(0.1), (), load, column=column)["default"].at((0.5, 0.5))
    assert found.deflection == pytest.approx(3e-5 / 0.08, rel=1e-5)
    assert found.rx == pytest.approx(3e-5 * 0.2 / (4 * 0.4 * 0.2**3 / 12), rel=1e-5)
    assert found.ry == pytest.approx(3e-5 * 0.1 / (4 * 0.2 * 0.4**3 / 12), rel=1e-5)


def test_a_t_beam_and_its_flange_have_the_stiffness_of_the_whole_section():
    """A cantilever with ν = 0 under an end moment, by the parallel axis theorem."""
    t, b, d, flange = 0.02, 0.02, 0.06, 0.1
    areas, depths = np.array([flange * t, b * (d - t)]), np.array([t / 2, (t + d) / 2])
    arms = depths - areas @ depths / areas.sum()
    inertia = flange * t**3 / 12 + b * (d - t) ** 3 / 12 + areas @ arms**2
    result = solve(
        {"rectangle": [4, flange], "divisions": [80, 2]},
        {"thickness": t, "youngs_modulus": 1e9, "poisson_ratio": 0},
        supports(left="clamped"),
        {"line_moment": 1 / flange, "on": "right"},
        beam={"on": {"line": [[0, 0.05], [4, 0.05]]}, "width": b, "depth": d, "flange": flange},
    )["default"]
    assert result.at((2, 0.05)).rx == pytest.approx(-2 / (1e9 * inertia), rel=1e-6)


def footing(*loads, **keys):
    return solve(
        {"rectangle": [3, 1], "divisions": [12, 2]},
        {"thickness": 0.1, "youngs_modulus": 2e14, "poisson_ratio": 0},
        load=[{"case": "dead", "pressure": 10}, *loads],
        soil={"name": "soil", "modulus": 5000, "tension": False},
        degree=2,
        **keys,
    )


@pytest.mark.mpi
def test_a_combination_on_soil_that_lifts_is_no_sum():
    """A rigid footing with its load a from its edge touches over 3a, and sinks 2F / (3a k)."""
    wind = {"case": "wind", "moment": [-10, 0]}
    results = footing(wind, combinations={"both": {"dead": 1, "wind": 1}})
    assert list(results) == ["dead", "both"]
    assert any('"wind"' in text and "overturns" in text for text in results.warnings)
    assert results["dead"].contact["soil"] == pytest.approx({"area": 3, "share": 1})
    assert results["both"].contact["soil"]["area"] == pytest.approx(1.5)
    assert results["both"].at((0, 0.5)).deflection == pytest.approx(60 / 1.5 / 5000, rel=1e-4)


@pytest.mark.parametrize("load", [{"pressure": -11}, {"moment": [16, 0]}])
def test_a_load_that_lifts_or_overturns_the_plate_is_refused(load):
    with pytest.raises(parhdg.InputError, match='does not balance "dead"'):
        footing({"case": "dead", **load})
