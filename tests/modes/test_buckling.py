"""Buckling under given forces, and under those that edge tractions call up."""

import numpy as np
import pytest
from modes.mindlin import SIMPLE, exact_factors, factors, solved
from plates import circle, plate, square

import parhdg

THIN = 1e-5
PRESSED = {"on": ["left", "right"], "nxx": -1}


@pytest.mark.parametrize(("nyy", "count"), [(1, 3), (35, 1)])
def test_tension_across_leaves_the_positive_factors(nyy, count):
    mesh, buckling = {"rectangle": [1, 1], "divisions": [9, 2]}, {"nxx": -1, "nyy": nyy}
    results = solved(mesh, plate(0.02), degree=5, buckling=buckling | {"modes": count})
    assert factors(results) == pytest.approx(exact_factors(0.02, -1, nyy)[:count], rel=2e-3)


def test_a_double_factor_comes_twice():
    results = solved(square(5), plate(0.05), buckling={"nxx": -1, "nyy": -1})
    assert factors(results) == pytest.approx(exact_factors(0.05, -1, -1)[:3], rel=1e-3)


@pytest.mark.mpi
def test_shear_on_the_edges():
    buckling = {"modes": 1, "edge": {"on": "outer", "nxy": 1}}
    results = solved(square(4, "tri"), plate(THIN), degree=4, buckling=buckling)
    assert factors(results) == pytest.approx(9.3245 * np.pi**2, rel=1e-3)  # the classical value


def test_a_quarter_is_held_by_its_lines_of_symmetry():
    support = [
        {"kind": "symmetry", "on": ["left", "bottom"]},
        {"kind": "simple", "on": ["right", "top"]},
    ]
    mesh, edge = {"rectangle": [0.5, 0.5], "divisions": 3}, {"on": "right", "nxx": -1}
    results = solved(mesh, plate(THIN), support, buckling={"modes": 1, "edge": edge})
    assert factors(results) == pytest.approx(4 * np.pi**2, rel=1e-4)


def test_separate_plates_each_balance_their_own():
    points = [[x + shift, y] for shift in (0, 2) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    points += [[0.5, 0.5], [2.5, 0.5]]
    cells = [[4 * p + i, 4 * p + (i + 1) % 4, 8 + p] for p in range(2) for i in range(4)]
    mesh, support = {"points": points, "polygons": cells}, [{"kind": "simple", "on": "boundary"}]
    edge = {"on": "boundary", "nxx": -1}
    results = solved(mesh, plate(THIN), support, 6, buckling={"modes": 2, "edge": edge})
    assert factors(results) == pytest.approx([4 * np.pi**2] * 2, rel=1e-3)
    with pytest.raises(parhdg.InputError, match="do not balance"):
        solved(mesh, plate(THIN), support, buckling={"edge": PRESSED})


def ply(angle):
    moduli = {"e1": 2e7, "e2": 1e6, "nu12": 0, "g12": 5e5, "g13": 5e5, "g23": 5e5}
    return {"thickness": 0.01 / 3, "angle": angle, **moduli}


@pytest.mark.parametrize(
    ("material", "upper", "ratio"),
    [
        (plate(0.01), {"thickness": 0.02}, 2),
        ({"layers": [ply(0), ply(90), ply(0)]}, {"layers": [ply(90), ply(0), ply(90)]}, 22 / 41),
    ],
    ids=["a step", "two lay-ups"],
)
def test_strips_that_shorten_alike_share_the_load_by_stiffness(material, upper, ratio):
    def nxx(x, y):
        return np.where(y > 0.5, -ratio, -1.0)

    region = upper | {"on": {"box": [0, 0.5, 1, 1]}}
    given, computed = (
        factors(solved(square(4), material, degree=2, region=region, buckling=buckling))
        for buckling in ({"nxx": nxx}, {"edge": PRESSED | {"nxx": nxx}})
    )
    assert computed == pytest.approx(given, rel=1e-7)


def test_the_forces_round_a_hole_are_lames():
    inner, count, rings = 0.4, 32, 3
    points = np.concatenate([circle(r, count) for r in np.geomspace(inner, 1, rings + 1)])
    i, j = np.divmod(np.arange(rings * count), count)
    ahead = (j + 1) % count
    cells = np.stack(
        [i * count + j, (i + 1) * count + j, (i + 1) * count + ahead, i * count + ahead]
    )
    mesh, mean = {"points": points, "polygons": cells.T}, -1 / (1 - inner**2)
    lame = {
        "nxx": f"{mean} * (1 - {inner**2} * (x**2 - y**2) / (x**2 + y**2)**2)",
        "nyy": f"{mean} * (1 + {inner**2} * (x**2 - y**2) / (x**2 + y**2)**2)",
        "nxy": f"{-mean * inner**2} * 2 * x * y / (x**2 + y**2)**2",
    }
    support = [{"kind": "clamped", "on": "outer"}]
    given, computed = (
        factors(solved(mesh, plate(0.01), support, 2, buckling=buckling | {"modes": 1}))
        for buckling in (lame, {"edge": {"on": "outer", "nxx": -1, "nyy": -1}})
    )
    assert computed == pytest.approx(given, rel=1e-2)


def test_a_factor_near_the_shear_limit_is_warned_of():
    for thickness, warned in ((0.05, False), (0.4, True)):
        results = solved(square(4), plate(thickness), buckling={"modes": 1, "nxx": -1})
        assert factors(results) == pytest.approx(exact_factors(thickness, -1)[0], rel=1e-3)
        assert any("shear limit" in text for text in results.warnings) == warned


def test_beams_are_said_to_take_no_axial_force():
    beam = {"on": {"line": [[0, 0.5], [1, 0.5]]}, "width": 0.002, "depth": 0.5}
    results = solved(square(4), plate(0.01), beam=beam, buckling={"modes": 1, "nxx": -1})
    assert 16 * np.pi**2 < factors(results)[0] < 4 * 5.42 * np.pi**2  # hinged, and clamped, on it
    assert any("no axial force" in text for text in results.warnings)


@pytest.mark.parametrize(
    ("buckling", "words"),
    [
        ({"nxx": 1, "nyy": "x"}, "compression"),
        ({"nxx": 0}, "compression"),
        ({"nxx": "30 * y - 1"}, "narrower than the cells"),
        ({"edge": PRESSED | {"nxx": 1}}, "compression"),
        ({"edge": PRESSED | {"on": "left"}}, r"do not balance.*force of \(1, 0\)"),
        ({"edge": {"on": ["left", "right"], "nxy": 1}}, "a moment of 1 "),
        ({"edge": {"on": {"line": [[0.5, 0], [0.5, 1]]}, "nxx": -1}}, "acts on the boundary"),
        ({"edge": {"on": "left"}}, r"buckling.edge\[1\]: carries nothing"),
        ({"edge": PRESSED, "nxx": -1}, "not both"),
        ({"modes": 2}, "needs membrane forces"),
        ({"nxx": "log(x - 1)"}, "buckling.nxx"),
    ],
)
def test_refusals(buckling, words):
    with pytest.raises(parhdg.InputError, match=words):
        solved(square(2), plate(0.01), SIMPLE, 2, buckling=buckling)


def test_a_plate_that_can_move_is_refused():
    with pytest.raises(parhdg.InputError, match="rigid body"):
        solved(square(2), plate(0.01), [], buckling={"nxx": -1})
