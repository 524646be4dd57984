"""Supports and loads land where the case puts them, however it names the place."""

import numpy as np
import pytest
from plates import needs_petsc, plate, polygons, solve, square, supports

from parhdg.errors import InputError
from parhdg.mesh.generate import rectangle

pytestmark = needs_petsc
CLAMPED_SQUARE = 0.001265319  # w D / (q a^4) of a thin plate: Taylor and Govindjee
UNIT = [[0, 0], [1, 0], [1, 1], [0, 1]]
HOLE = [[0.4, 0.4], [0.6, 0.4], [0.6, 0.6], [0.4, 0.6]]
POINTS = [(0.3, 0.2), (0.8, 0.7)]


def deflections(*args, at=POINTS, **keys):
    return solve(*args, **keys)["default"].at(at).deflection


def wall(*points, kind="simple", name="wall"):
    return {"name": name, "kind": kind, "on": {"line": points}}


def gmsh_square(folder, side=1.0, n=8):
    """Groups 1 "Rim", 2 "Wall" at x = side / 2, 3 "left" on the right-hand side, 4 "Slab"."""
    mesh = rectangle("quad", (n, n), (side, side))
    x = mesh.segments(np.arange(len(mesh.vertices)))[:, :, 0] / side
    pairs = np.column_stack([mesh.vertices, mesh.heads])
    blocks = [
        (1, 1, pairs[mesh.boundary]),
        (1, 2, pairs[(x == 0.5).all(axis=1) & (mesh.vertices < mesh.heads)]),
        (1, 3, pairs[(x == 1).all(axis=1)]),
        (3, 4, mesh.vertices.reshape(-1, 4)),
    ]
    rows = [[kind, 2, tag, tag, *row + 1] for kind, tag, block in blocks for row in block]
    path = folder / "square.msh"
    path.write_text(
        '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n4\n1 1 "Rim"\n1 2 "Wall"\n'
        f'1 3 "left"\n2 4 "Slab"\n$EndPhysicalNames\n$Nodes\n{len(mesh.points)}\n'
        + "".join(f"{i} {x} {y} 0\n" for i, (x, y) in enumerate(mesh.points, 1))
        + f"$EndNodes\n$Elements\n{len(rows)}\n"
        + "".join(" ".join(map(str, [i, *row])) + "\n" for i, row in enumerate(rows, 1))
        + "$EndElements\n"
    )
    return {"file": str(path)}


def abaqus_square(folder, **node_sets):
    """4 x 4 squares, halved. Each node set is a test on x and y; "West" has the cells x < 0.5."""
    mesh = rectangle("tri", (4, 4))
    cells = mesh.vertices.reshape(-1, 3)
    lines = ["*NODE", *(f"{i}, {x}, {y}" for i, (x, y) in enumerate(mesh.points, 1))]
    lines += ["*ELEMENT, TYPE=S3, ELSET=All"]
    lines += [f"{i}, {a}, {b}, {c}" for i, (a, b, c) in enumerate(cells + 1, 1)]
    lines += ["*ELSET, ELSET=West", *np.flatnonzero(mesh.points[cells, 0].max(axis=1) <= 0.5) + 1]
    for name, test in node_sets.items():
        lines += [f"*NSET, NSET={name}", *np.flatnonzero(test(*mesh.points.T)) + 1]
    path = folder / "square.inp"
    path.write_text("\n".join(map(str, lines)) + "\n")
    return {"file": str(path)}


def on_rim(x, y):
    return (x % 1 == 0) | (y % 1 == 0)


@pytest.mark.parametrize("rim", ["Rim", "RIM", 1, "1", "slab"])
def test_a_steel_plate_drawn_in_millimetres(tmp_path, rim):
    steel = {"thickness": 0.001, "youngs_modulus": 210e9, "poisson_ratio": 0.3}
    mesh = gmsh_square(tmp_path, 2000.0, 16) | {"scale": 0.001}
    load = [{"pressure": 0.1, "on": "Slab"}]
    results = solve(mesh, steel, [{"kind": "clamped", "on": rim}], load)
    expected = CLAMPED_SQUARE * 0.1 * 2**4 / (210 / 12 / 0.91)
    assert results["default"].at((1, 1)).deflection == pytest.approx(expected, rel=2e-4)
    assert results.warnings == []


def test_a_physical_line_inside_is_a_wall_and_the_files_left_comes_first(tmp_path):
    named = deflections(gmsh_square(tmp_path), plate(0.05), supports(wall="simple", left="clamped"))
    drawn = [wall([0.5, 0], [0.5, 1]), *supports(right="clamped")]
    assert named == pytest.approx(deflections(square(8), plate(0.05), drawn), rel=1e-7)


@pytest.mark.parametrize(
    ("test", "on"),
    [
        (on_rim, "boundary"),
        (lambda x, y: (x == 1) | (y == 0), ["right", "bottom"]),
        (lambda x, y: on_rim(x, y) | (x == 0.5), ["boundary", {"line": [[0.5, 0], [0.5, 1]]}]),
        (lambda x, y: x == y, {"line": [[0, 0], [1, 1]]}),
        (
            lambda x, y: (x == 0.5) | (y == 0.5),
            [{"line": [[0.5, 0], [0.5, 1]]}, {"line": [[0, 0.5], [1, 0.5]]}],
        ),
    ],
)
def test_a_node_set_makes_its_walls_and_no_others(tmp_path, test, on):
    named = deflections(abaqus_square(tmp_path, Held=test), plate(0.05), supports(held="clamped"))
    drawn = deflections(square(4, "tri"), plate(0.05), [{"kind": "clamped", "on": on}])
    assert named == pytest.approx(drawn, rel=1e-7)


def test_a_node_set_that_leaves_its_edges_in_doubt_is_refused(tmp_path):
    mesh = abaqus_square(tmp_path, Held=lambda x, y: on_rim(x, y) | (x == y))
    with pytest.raises(InputError, match=r"fills the cells at \(0.125, 0.125\)"):
        solve(mesh, plate(0.05), supports(held="clamped"))


def test_an_element_set_as_a_support_and_as_a_patch(tmp_path):
    def run(mesh, on):
        return deflections(
            mesh, plate(0.05), [{"kind": "clamped", "on": on}], [{"pressure": 1, "on": on}]
        )

    expected = run(square(4, "tri"), {"box": [0, 0, 0.5, 1]})
    assert run(abaqus_square(tmp_path), "west") == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("on", "words"),
    [
        ("holes", "picks no edge"),
        ("rin", 'no group "rin".*Its groups are.*Rim'),
        (9, 'no group "9"'),
        ({"box": [0.3, 0.3, 0.7, 0.7]}, "picks no boundary edge"),
        ({"line": [[2, 0], [2, 1]]}, "picks no edge"),
        ({"line": [[0.3, 0], [0.3, 1]]}, "leaves the mesh's edges"),
        ({"line": [[0, 0], [1, 1]]}, "leaves the mesh's edges"),
        ({"line": [[0.5, 0], [0.5, 0.7]]}, "ends in one"),
        ({"line": [[0, 0], [0.3, 0]]}, "ends in one"),
    ],
)
def test_a_support_that_cannot_be_placed(tmp_path, on, words):
    with pytest.raises(InputError, match=r"support\[1\]\.on: .*" + words):
        solve(gmsh_square(tmp_path), plate(0.05), [{"kind": "clamped", "on": on}])


@pytest.mark.parametrize("reach", [0.3, 0.26, 0.48])
def test_a_box_that_ends_inside_an_edge_is_reported(reach):
    held = [{"kind": "clamped", "on": {"box": [-1, -1, reach, 2]}}]
    assert "only partly" in " ".join(solve(square(4), plate(0.05), held).warnings)


def test_a_box_drawn_loosely_round_a_side_is_not_reported():
    held = [{"kind": "clamped", "on": {"box": [-0.01, -0.01, 0.01, 1.01]}}]
    assert "only partly" not in " ".join(solve(square(4), plate(0.05), held).warnings)


def test_later_supports_win_and_take_the_reaction():
    layered = supports(boundary="clamped", left="simple", top="free")
    plain = supports(left="simple", right="clamped", bottom="clamped")
    first, second = (solve(square(4), plate(0.05), each)["default"] for each in (layered, plain))
    assert first.at(POINTS).deflection == pytest.approx(second.at(POINTS).deflection, rel=1e-8)
    assert first.reactions["left"] == pytest.approx(second.reactions["left"], rel=1e-8)
    hidden = solve(square(2), plate(0.05), supports(left="simple", boundary="clamped"))
    assert "support[1] has no effect" in hidden.warnings[0]


@pytest.mark.mpi
@pytest.mark.parametrize("holes", [[], [HOLE]])
def test_a_wall_past_the_boundary_and_through_a_hole_obeys_the_lever_rule(holes):
    mesh = {"outline": UNIT, "holes": holes, "size": 0.25}
    held = [wall([0.55, -3], [0.55, 3]), *supports(left="simple")]
    result = solve(mesh, plate(0.05), held, degree=2)["default"]
    area = 1 - 0.04 * len(holes)
    assert result.total_load == pytest.approx(area)
    assert result.reactions["wall"] == pytest.approx(area * 0.5 / 0.55, rel=1e-6)


def test_a_wall_that_ends_on_another_and_on_a_free_edge_is_a_half_plates_edge():
    spine, at = wall([0.5, 0], [0.5, 1], kind="clamped"), [(0.1, 0.2), (0.3, 0.9)]
    rib = wall([0, 0.5], [0.5, 0.5], name="rib")
    whole = deflections(square(8), plate(0.05), [spine, rib], at=at)
    half = {"rectangle": [0.5, 1], "divisions": [4, 8]}
    expected = deflections(half, plate(0.05), [*supports(right="clamped"), rib], at=at)
    assert whole == pytest.approx(expected, rel=1e-6)


@pytest.mark.mpi
@pytest.mark.parametrize("at", [(0.5, 0.5), (0.5, 0.6), (0.3, 0.6), (0.25, 1), (0, 0.5), (1, 1)])
def test_a_force_on_a_vertex_or_an_edge_counts_once(at):
    held = supports(left="simple", right="simple")
    result = solve(square(4, "tri"), plate(0.05), held, [{"force": 2, "at": at}])["default"]
    expected = {"left": 2 - 2 * at[0], "right": 2 * at[0]}
    assert result.reactions == pytest.approx(expected, abs=1e-7)


def test_points_on_a_disks_rim_are_on_it_and_points_in_a_hole_are_not():
    rim = [(np.cos(angle), np.sin(angle)) for angle in (0, 0.3, 2, 4.4)]
    load = [{"force": 1, "at": at} for at in rim]
    probes = [{"at": at} for at in rim]
    disk = {"disk": 1, "size": 0.4}
    result = solve(disk, plate(0.1), load=load, soil=[{"modulus": 1}], probe=probes)["default"]
    assert result.total_reaction == pytest.approx(4) and len(result.probes) == 4
    mesh = {"outline": UNIT, "holes": [HOLE], "size": 0.5}
    for keys in ({"probe": [{"at": (0.5, 0.5)}]}, {"load": [{"force": 1, "at": (0.5, 0.5)}]}):
        with pytest.raises(InputError, match=r"\[1\]\.at: .* no hole is there"):
            solve(mesh, plate(0.05), supports(outer="clamped"), **keys)


def test_a_point_in_a_small_hole_of_a_coarse_mesh_is_not_on_the_plate():
    ring = np.array(UNIT)
    points = np.concatenate([ring, 0.48 + 0.04 * ring])
    cells = [[i, (i + 1) % 4, 4 + (i + 1) % 4, 4 + i] for i in range(4)]
    mesh, held = {"points": points, "polygons": cells}, supports(outer="clamped")
    with pytest.raises(InputError, match="outside the plate"):
        solve(mesh, plate(0.05), held, [{"force": 1, "at": (0.5, 0.5)}])
    with pytest.raises(InputError, match="outside the plate"):
        solve(mesh, plate(0.05), held)["default"].at((0.5, 0.5))


def test_a_slit_makes_two_cantilevers():
    half = rectangle("quad", (2, 2), (0.5, 1))
    cells = half.vertices.reshape(-1, 4)
    points = np.concatenate([half.points, half.points + np.array([0.5, 0])])
    mesh = {"points": points, "polygons": np.concatenate([cells, cells + 9])}
    held, at = supports(left="clamped", right="clamped"), [(0.25, 0.3)]
    cantilever = deflections(polygons(half), plate(0.05), held[:1], at=at)
    slit = deflections(mesh | {"merge": False}, plate(0.05), held, at=at)
    assert slit == pytest.approx(cantilever, rel=1e-7)
    whole = {"rectangle": [1, 1], "divisions": [4, 2]}
    joined = deflections(whole, plate(0.05), held, at=at)
    assert deflections(mesh, plate(0.05), held, at=at) == pytest.approx(joined, rel=1e-7)


def test_a_line_load_along_edges_or_the_boundary_counts_once():
    held = supports(left="simple", right="simple")
    lines = [[[0.25, 0], [0.25, 1]], [[0, 0], [1, 1]], [[0.25, 1], [0.75, 1]]]
    load = [{"line_force": 1, "on": {"line": line}} for line in lines]
    result = solve(square(4, "tri"), plate(0.05), held, load)["default"]
    assert result.reactions["right"] == pytest.approx(0.25 + 0.5**0.5 + 0.25, rel=1e-7)
