"""Plates of many shapes, against closed forms or the same plate described in another way."""

import numpy as np
import pytest
from plates import circle, needs_petsc, plate, shear_stiffness, solve, square, supports

pytestmark = needs_petsc
UNIT = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], float)
NAVIER = 0.00406235  # w D / (q a^4) of a thin, simply supported square


def simple_disk(thickness, nu=0.3):
    return (5 + nu) / (1 + nu) / 64 + 1 / (4 * shear_stiffness(thickness))


def centre(results, at=(0, 0)):
    return float(results["default"].at(at).deflection)


@pytest.mark.parametrize(("angle", "origin"), [(0.5, (0, 0)), (2.0, (512_345.678, 5_412_345.678))])
def test_a_turned_square_at_site_coordinates(angle, origin):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    corners = 8 * UNIT @ turn + origin
    held = [{"kind": "simple", "on": {"line": [*corners, corners[0]]}}]
    load = [{"pressure": 8.0**-4, "on": {"polygon": corners}}]
    results = solve({"outline": corners, "size": 1.5}, plate(0.01), held, load)
    assert centre(results, corners.mean(axis=0)) == pytest.approx(NAVIER, rel=2e-4)
    assert results.warnings == []


def test_a_clamped_ellipse():
    outline = circle(1, 200) * [2, 1]
    results = solve({"outline": outline, "size": 0.3}, plate(0.001), supports(outer="clamped"))
    assert centre(results) == pytest.approx(1 / (24 / 16 + 24 + 16 / 4), rel=1e-3)


def test_a_simply_supported_ellipse_has_the_tabulated_deflection():
    """Timoshenko and Woinowsky-Krieger give w = 1.58 q b^4 / (E t^3) for a = 2 b."""
    outline = circle(1, 96) * [2, 1]
    results = solve({"outline": outline, "size": 0.3}, plate(0.01), supports(outer="simple"))
    assert centre(results) * 12 * 0.91 == pytest.approx(1.58, rel=2e-2)


@pytest.mark.parametrize("size", [0.3, 0.06])
def test_a_quarter_disk_with_symmetry_edges(size):
    outline = [(0, 0), *circle(1, 96)[:25].round(12)]
    held = supports(boundary="simple", left="symmetry", bottom="symmetry")
    results = solve({"outline": outline, "size": size}, plate(0.05), held, degree=2)
    assert centre(results) == pytest.approx(simple_disk(0.05), rel=3e-3)


def test_a_disk_whose_chords_are_split_without_moving_to_the_circle():
    rim = circle(1, 48)
    outline = np.stack([rim, (rim + np.roll(rim, -1, axis=0)) / 2], axis=1).reshape(-1, 2)
    results = solve({"outline": outline, "size": 0.3}, plate(0.01), supports(outer="simple"))
    assert centre(results) == pytest.approx(simple_disk(0.01), rel=1e-2)


def test_a_rounded_rectangle_does_not_depend_on_its_chords():
    def rounded(chords):
        angles = np.linspace(0, np.pi / 2, chords + 1)
        arc = 0.7 + 0.7j + 0.3 * np.exp(1j * angles)
        points = np.concatenate([arc * 1j**quarter for quarter in range(4)])
        mesh = {"outline": np.column_stack([points.real, points.imag]), "size": 0.25}
        return centre(solve(mesh, plate(0.01), supports(outer="simple")))

    assert rounded(8) == pytest.approx(rounded(32), rel=5e-3)


def test_a_hole_that_touches_the_outline_at_a_point_is_a_notch():
    def run(**mesh):
        return centre(solve({"size": 0.2, **mesh}, plate(0.05), supports(left="clamped")), (1, 1))

    notched = [[0, 0], [0.499, 0], [0.3, 0.3], [0.7, 0.3], [0.501, 0], *UNIT[1:]]
    touching = run(outline=UNIT, holes=[[[0.5, 0], [0.7, 0.3], [0.3, 0.3]]])
    assert touching == pytest.approx(run(outline=notched), rel=2e-3)


def test_a_hole_that_touches_the_boundary_of_a_given_mesh_is_a_notch():
    def run(apart):
        grid = [(x, y) for y in range(4) for x in range(4)]
        cells = [[i, i + 1, i + 5, i + 4] for i in (1, 2, 4, 6, 8, 9, 10)]
        cells[0][3] = 16 if apart else 5
        mesh = {"points": [*grid, (1, 1)], "polygons": cells, "merge": not apart}
        return centre(solve(mesh, plate(0.1), supports(right="clamped")), (0.5, 1.5))

    assert run(False) == pytest.approx(run(True), rel=1e-7)


def test_columns_at_corners_stand_under_the_part_of_their_footprint_on_the_plate():
    columns = [{"at": at, "size": 0.2} for at in UNIT[[0, 1, 3]]]
    load = [{"pressure": 1, "on": {"box": [0.2, 0.1, 0.4, 0.3]}}]
    result = solve(square(5), plate(0.05), load=load, column=columns)["default"]
    second, third = 0.04 * 0.25 / 0.9, 0.04 * 0.15 / 0.9
    expected = [0.04 - second - third, second, third]
    assert list(result.reactions.values()) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("places", [[(0.7, 0.5), (0.75, 0.5)], [(0, 0.5), (0.8, 0.5)]])
def test_columns_that_overlap_or_stand_on_a_held_edge_balance_the_moment(places):
    columns = [{"at": at, "size": 0.2} for at in places]
    result = solve(square(8), plate(0.05), supports(left="simple"), column=columns)["default"]
    levers = [max(x, 0.05) for x, _ in places]
    forces = [result.reactions[f"column-{n}"] for n in (1, 2)]
    assert np.dot(levers, forces) == pytest.approx(0.5, rel=1e-6)


@pytest.mark.parametrize(("origin", "within"), [((0, 0), 1e-3), ((512_345.6, 5_412_345.6), 3e-3)])
def test_morleys_skew_plate_on_the_mesh_that_an_engineer_would_pick(origin, within):
    """Morley's series gives w = 0.408e-3 q a^4 / D for sides at 30 degrees."""
    lean = 10 * np.array([np.cos(np.pi / 6), 0.5])
    corners = np.array([(0, 0), (10, 0), lean + np.array([10, 0]), lean]) + origin
    mesh = {"outline": corners, "size": 10 / 12}
    results = solve(mesh, plate(0.01), supports(outer="simple"), degree=2)
    assert centre(results, corners.mean(axis=0)) == pytest.approx(4.08, rel=within)
