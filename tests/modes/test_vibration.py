"""Frequencies, masses and shapes, against closed forms and published values."""

import numpy as np
import pytest
from modes.mindlin import exact_omegas, heavy, omegas, solved, waves
from plates import needs_petsc, plate, square

import parhdg
from parhdg.analysis import memory
from parhdg.linalg import stack

THIN = 1e-5
ENDS = [
    {"kind": "simple", "on": ["left", "right"]},
    {"kind": "symmetry", "on": ["bottom", "top"]},
]
STRIP = {"rectangle": [1, 0.1], "divisions": [8, 1]}
FREE_SQUARE = [13.468197, 19.596137, 24.270201]  # converged Ritz values of the thin plate


def test_the_first_mode_of_a_square_is_a_sine_of_height_one():
    first, second = solved(square(5), heavy(THIN), degree=4, vibration={"modes": 2}).modes
    assert first.at([(0.5, 0.5), (0.25, 0.5)]).deflection == pytest.approx([1, 0.5**0.5], abs=1e-3)
    assert first.at((0.5, 0.5)).mxx == pytest.approx(1.3 * np.pi**2, rel=1e-2)
    assert first.effective_mass == pytest.approx(64 / np.pi**4, rel=1e-5)
    assert first.modal_mass == pytest.approx(0.25, rel=2e-3)
    assert second.effective_mass == pytest.approx(0, abs=1e-9)


def test_a_free_plate_starts_with_its_rigid_modes():
    results = solved(square(4), heavy(THIN), [], degree=4, vibration={"modes": 6})
    assert omegas(results) == pytest.approx([0, 0, 0, *FREE_SQUARE], rel=2e-4, abs=0)
    assert results.modes[0].effective_mass == pytest.approx(1)
    corners = [mode.at([(0, 0), (1, 0), (0, 1)]).deflection for mode in results.modes[:3]]
    assert corners == pytest.approx(np.array([[1, 1, 1], [-1, 1, -1], [-1, -1, 1]]), abs=1e-5)


@pytest.mark.mpi
def test_double_modes_do_not_depend_on_the_ranks():
    world, points = stack.world(), np.random.default_rng(0).random((5, 2))
    comms = [world, world.Split(world.rank) if world.size > 1 else world]
    shapes = []
    for comm in comms:
        results = solved(square(4), heavy(0.1), degree=2, comm=comm, vibration={"modes": 5})
        shapes.append([mode.at(points).deflection for mode in results.modes])
    assert np.array(shapes[0]) == pytest.approx(np.array(shapes[1]), abs=1e-5)
    assert any("mode 6, not listed" in note for note in results.summary()["notes"])


def test_a_hinge_adds_a_rigid_mode():
    """The strip folds at 0, and its halves then bend as pinned-free beams, tan x = tanh x."""
    hinge = {"on": {"line": [[0.5, 0], [0.5, 0.1]]}}
    results = solved(STRIP, heavy(THIN), ENDS, hinge=hinge, vibration={"modes": 3})
    assert omegas(results) == pytest.approx([0, 4 * np.pi**2, 4 * 3.9266023**2], rel=1e-4, abs=0)


def test_clamped_bays_each_give_their_own_mode():
    walls = [{"line": [[x, 0], [x, 1]]} for x in range(1, 5)]
    support = [{"kind": "clamped", "on": ["outer", *walls]}]
    mesh = {"rectangle": [5, 1], "divisions": [15, 3]}
    results = solved(mesh, heavy(THIN), support, vibration={"modes": 5})
    assert omegas(results) == pytest.approx([35.9852] * 5, rel=1e-2)  # the classical value


@pytest.mark.parametrize("modulus", [100, 1e8])
def test_soil_adds_its_modulus(modulus):
    results = solved(square(4), heavy(THIN), [], 4, soil={"modulus": modulus}, vibration={})
    squares = omegas(results) ** 2 - modulus
    assert squares == pytest.approx(np.square([0, 0, 0, *FREE_SQUARE]), rel=4e-4, abs=0.1)


def test_very_soft_springs_leave_the_free_plates_modes():
    support = [{"kind": "elastic", "on": "outer", "stiffness": 1e-6}]
    found = omegas(solved(square(4), heavy(THIN), support, 4, vibration={}))
    assert found == pytest.approx([4e-6**0.5, 8e-6**0.5, 8e-6**0.5, *FREE_SQUARE], rel=2e-4)


def test_modes_too_wavy_for_the_mesh_are_warned_of():
    for count, warned in ((1, False), (6, True)):
        results = solved(square(4), heavy(THIN), degree=2, vibration={"modes": count})
        assert (abs(omegas(results) / exact_omegas(THIN)[:count] - 1).max() > 0.02) == warned
        assert any("too short for this mesh" in text for text in results.warnings) == warned


def test_an_orthotropic_plate():
    D11, D22, D12, D66 = 10, 1, 0.3, 0.5
    material = {
        "thickness": THIN,
        "density": 1 / THIN,
        "bending_stiffness": [D11, D22, D12, D66],
        "shear_stiffness": 1e10,
    }
    kx, ky = waves()
    exact = np.sort(D11 * kx**2 + 2 * (D12 + 2 * D66) * kx * ky + D22 * ky**2) ** 0.5
    results = solved(square(5), material, degree=4, vibration={"modes": 4})
    assert omegas(results) == pytest.approx(exact[:4], rel=1e-4)


def test_a_beam_adds_its_stiffness_and_its_mass():
    """Alike in the strip and in the beam, stiffness over mass is that of either."""
    beam = {
        "on": {"line": [[0, 0.05], [1, 0.05]]},
        "bending_stiffness": 3,
        "torsional_stiffness": 1,
        "shear_stiffness": 1e10,
        "mass": 3,
    }
    mesh = STRIP | {"divisions": [8, 2]}
    results = solved(mesh, heavy(THIN), ENDS, beam=beam, vibration={"modes": 2})
    assert omegas(results) == pytest.approx([np.pi**2, 4 * np.pi**2], rel=1e-4)
    assert results.summary()["mass"] == pytest.approx(3.1)


def test_loads_count_as_mass_but_self_weight_only_once():
    loads = [
        {"case": "dead", "gravity": 10},
        {"case": "dead", "pressure": "20 * x"},
        {"case": "live", "pressure": "80 - 40 * x"},
        {"case": "wind", "pressure": -5},
    ]
    vibration = {"modes": 3, "masses": {"dead": 1, "live": 0.5}, "gravity": 10}
    results = solved(square(5), heavy(THIN), degree=4, load=loads, vibration=vibration)
    assert omegas(results) == pytest.approx(exact_omegas(THIN)[:3] / 5**0.5, rel=1e-5)
    assert results["wind"].total_reaction == pytest.approx(-5)


@pytest.mark.parametrize("x", [0.5, 0.45], ids=["on edges", "through cells"])
def test_a_line_of_mass_on_a_light_strip(x):
    load = {"line_force": 2, "on": {"line": [[x, 0], [x, 0.1]]}}
    vibration = {"modes": 1, "masses": {"default": 1}, "gravity": 1}
    results = solved(STRIP, plate(THIN), ENDS, load=load, vibration=vibration)
    assert omegas(results) ** 2 == pytest.approx(3 / (x * (1 - x)) ** 2 / 2, rel=2e-4)


def test_a_point_mass_on_a_light_plate_has_one_mode():
    keys = {"load": {"force": 3, "at": [0.5, 0.5]}}
    vibration = {"modes": 1, "masses": {"default": 1}, "gravity": 1}
    results = solved(square(7), plate(THIN), degree=4, vibration=vibration, **keys)
    assert omegas(results) ** 2 == pytest.approx(1 / (3 * 0.01160), rel=1e-2)  # Navier's series
    with pytest.raises(parhdg.InputError, match="only 1 mode"):
        solved(square(7), plate(THIN), vibration=vibration | {"modes": 2}, **keys)


@needs_petsc
@pytest.mark.parametrize("support", [[], ENDS], ids=["free", "held"])
def test_iterating_gives_the_same(support):
    direct, iterative = (
        omegas(solved(square(2), heavy(0.01), support, 1, method, vibration={"modes": 4}))
        for method in ("direct", "iterative")
    )
    assert iterative == pytest.approx(direct, rel=1e-7)


def test_without_slepc_the_run_says_so(monkeypatch):
    monkeypatch.setattr(stack, "slepc", lambda: False)
    results = solved(square(5), heavy(0.1), vibration={"modes": 3})
    assert omegas(results) == pytest.approx(exact_omegas(0.1)[:3], rel=1e-3)
    assert any("SLEPc is not installed" in note for note in results.summary()["notes"])


def test_more_modes_than_the_memory_holds_are_refused(monkeypatch):
    monkeypatch.setattr(memory, "_on_this_node", lambda: 2**26)
    with pytest.raises(parhdg.InputError, match="500 modes on this mesh need"):
        solved(square(12), heavy(0.1), degree=2, vibration={"modes": 500})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"material": plate(0.1)}, "needs a density"),
        ({"vibration": {"masses": {"dead": 1}}}, "vibration.gravity"),
        ({"vibration": {"masses": {"dead": 1}, "gravity": 1}}, "no load has this case"),
        ({"vibration": {"masses": {"dead": -1}, "gravity": 1}}, "zero or more"),
        ({"vibration": {"masses": ["dead"], "gravity": 1}}, "table of load cases"),
        ({"vibration": {"modes": 400}}, "this mesh has only"),
        ({"soil": {"modulus": 1, "tension": False}}, "lifts off"),
        (
            {"load": {"pressure": -1}, "vibration": {"masses": {"default": 1}, "gravity": 1}},
            "act upward",
        ),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(parhdg.InputError, match=words):
        solved(**{"mesh": square(2), "material": heavy(0.1), "degree": 2, "vibration": {}} | keys)
