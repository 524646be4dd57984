"""Results that must not change: with numbering, frame, units and ranks; and reciprocity."""

import numpy as np
import pytest
from plates import needs_petsc, plate, polygons, solve, square, supports

from parhdg.linalg import stack
from parhdg.mesh.generate import rectangle
from parhdg.mesh.polygons import Mesh

pytestmark = pytest.mark.mpi
POINTS = np.array([[0.31, 0.43], [0.83, 0.91], [0.57, 0.12]])
EDGES = {
    "clamped": [[0, 0], [0, 1]],
    "simple": [[0, 0], [1, 0]],
    "simple-soft": [[1, 0], [1, 1]],
}


def jagged(seed):
    """Hexagons with their inner vertices moved so far that many are not convex."""
    mesh = rectangle("hex", (5, 5))
    inner = np.setdiff1d(np.arange(len(mesh.points)), mesh.vertices[mesh.boundary])
    points = mesh.points.copy()
    points[inner] += np.random.default_rng(seed).uniform(-0.042, 0.042, (len(inner), 2))
    return Mesh(points, mesh.offsets, mesh.vertices)


def answers(mesh, coupled, angle=0.0, shift=(0, 0), length=1.0, force=1.0, comm=None):
    """Scalars of one plate, given in another frame and other units, and brought back."""
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])

    def moved(points):
        return length * np.array(points) @ turn + shift

    held = [
        {"name": kind, "kind": kind, "on": {"line": moved(line)}} for kind, line in EDGES.items()
    ]
    material = {
        "thickness": 0.03 * length,
        "youngs_modulus": 4e5 * force / length**2,
        "poisson_ratio": 0.25,
    }
    patch = {"polygon": moved([[0.1, 0.2], [0.9, 0.3], [0.4, 0.8]])}
    loads = [
        {"pressure": force / length**2, "on": patch},
        {"force": force / 9, "at": moved([0.7, 0.7])},
    ]
    soil = [{"modulus": 300 * force / length**3, "on": patch}] if coupled else []
    table = polygons(Mesh(moved(mesh.points), mesh.offsets, mesh.vertices))
    result = solve(table, material, held, loads, comm, soil=soil, degree=2)["default"]
    at = result.at(moved(POINTS))
    scaled = [
        1e3 * at.deflection / length,
        30 * at.m1 / force,
        30 * at.m2 / force,
        at.shear * length / force,
    ]
    return np.concatenate([*scaled, np.array(list(result.reactions.values())) / force])


def renumbered(mesh, rng):
    number = rng.permutation(len(mesh.points))
    cells = [
        np.roll(cell, rng.integers(6))
        for cell in np.split(number[mesh.vertices], mesh.offsets[1:-1])
    ]
    cells = [cells[i] for i in rng.permutation(len(cells))]
    return Mesh(
        mesh.points[np.argsort(number)], np.cumsum([0, *map(len, cells)]), np.concatenate(cells)
    )


@pytest.mark.parametrize("coupled", [False, True])
@pytest.mark.parametrize("seed", [1, 2])
def test_numbering_frame_units_and_ranks_change_nothing(seed, coupled):
    mesh, rng = jagged(seed), np.random.default_rng(seed)
    expected = pytest.approx(answers(mesh, coupled), abs=2e-7)
    assert answers(renumbered(mesh, rng), coupled) == expected
    assert answers(mesh, coupled, angle=rng.uniform(0, 7)) == expected
    assert answers(mesh, coupled, shift=(5e5, -6e6), length=100) == expected
    assert answers(mesh, coupled, length=1e3, force=1e12) == expected
    assert answers(mesh, coupled, length=1e-6, force=1e-12) == expected
    if stack.world().size > 1:
        alone = stack.world().Split(stack.world().rank)
        assert answers(mesh, coupled, comm=alone) == expected
        alone.Free()


@pytest.mark.parametrize("method", ["direct", pytest.param("iterative", marks=needs_petsc)])
@pytest.mark.parametrize("coupled", [False, True])
def test_maxwell_betti(method, coupled):
    places = [(0.3, 0.4), (0.75, 0.5), (1, 0.9)]
    loads = [{"case": str(i), "force": 1, "at": at} for i, at in enumerate(places)]
    wall = {"kind": "simple", "on": {"line": [[0.5, 0.25], [0.5, 0.75]]}}
    held = [*supports(left="simple", bottom="clamped", top="symmetry"), *[wall] * coupled]
    columns = [{"at": [0.9, 0.3], "size": 0.13}] * coupled
    results = solve(
        square(8, "tri"), plate(0.05), held, loads, column=columns, method=method, degree=2
    )
    flexibility = np.array([result.at(places).deflection for result in results.values()])
    assert abs(flexibility - flexibility.T).max() < 1e-9 * flexibility.max()


@pytest.mark.parametrize("method", ["direct", pytest.param("iterative", marks=needs_petsc)])
@pytest.mark.parametrize("thickness", [0.05, 1e-8])
def test_crossing_clamped_walls_cut_the_plate_into_quarters(method, thickness):
    cross = [{"line": [[1, 0], [1, 2]]}, {"line": [[0, 1], [2, 1]]}]
    held = [
        {"name": "walls", "kind": "clamped", "on": cross},
        *supports(left="simple", right="simple"),
    ]
    mesh = {"rectangle": [2, 2], "divisions": [12, 12]}
    whole = solve(mesh, plate(thickness), held, method=method)["default"]
    quarter = solve(
        square(6), plate(thickness), supports(left="simple", right="clamped", top="clamped")
    )["default"]
    for image in (POINTS, 2 - POINTS):
        assert whole.at(image).deflection == pytest.approx(quarter.at(POINTS).deflection, rel=1e-7)
    assert whole.reactions["left"] == pytest.approx(2 * quarter.reactions["left"], rel=1e-6)
    assert whole.total_reaction == pytest.approx(4, rel=1e-8)


def test_a_quarter_with_symmetry_edges_is_the_whole_plate():
    """With a wall that ends on a symmetry edge, and a column that one cuts in half."""
    walls = [{"kind": "simple", "on": {"line": [[x, 0.5], [x, 1.5]]}} for x in (0.5, 1.5)]
    columns = [{"at": [1, y], "size": 0.25} for y in (0.25, 1.75)]
    mesh = {"rectangle": [2, 2], "divisions": [32, 32]}
    whole = solve(mesh, plate(0.1), walls, column=columns)["default"]
    held = [walls[0], *supports(right="symmetry", top="symmetry")]
    quarter = solve(square(16), plate(0.1), held, column=columns[:1])["default"]
    assert quarter.at(POINTS).deflection == pytest.approx(whole.at(POINTS).deflection, abs=1e-7)
    assert 2 * quarter.reactions["column-1"] == pytest.approx(whole.reactions["column-1"], rel=1e-4)
