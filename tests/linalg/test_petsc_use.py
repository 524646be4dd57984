"""Preallocation, the solvers' make-up, and what is left of PETSc after a solve."""

import dataclasses
import gc

import numpy as np
import pytest
from plates import needs_petsc, plate, solve, square, supports

import parhdg
from parhdg.linalg import stack

pytestmark = [needs_petsc, pytest.mark.mpi]
WALL = {"kind": "simple", "on": {"line": [[0.5, 0.25], [0.5, 0.75]]}}
STAGED = {"support": supports(left="simple", right="simple")}
COUPLED = {
    "support": [WALL, *supports(left="clamped")],
    "column": [{"at": [0.8, 0.5], "size": 0.3}],
}
CLAMPED = {"support": supports(boundary="clamped")}


def run(keys, method, **more):
    return solve(square(8), plate(0.01), method=method, degree=2, **keys, **more)


@pytest.fixture
def options():
    from petsc4py import PETSc

    before = PETSc.Options().getAll()
    yield PETSc.Options()
    for name in set(PETSc.Options().getAll()) - set(before):
        PETSc.Options().delValue(name)


def watch(monkeypatch, owner, look):
    """Call `look` on each system of this class, after each of its solves."""
    original = owner._solve

    def watched(system, load):
        solution = original(system, load)
        look(system)
        return solution

    monkeypatch.setattr(owner, "_solve", watched)


@pytest.mark.parametrize("keys", [STAGED, COUPLED], ids=["staged", "coupled"])
def test_trace_matrices_are_aij_and_exactly_preallocated(monkeypatch, keys):
    """An entry beyond the pattern would raise; here, none of the pattern is spare."""
    from parhdg.linalg.assembly import RowAssembly
    from parhdg.linalg.krylov import Krylov

    spare, matrices = [], []

    def fill_with_ones(system):
        for block in system.blocks.values():
            rows, columns = block.rows, block.columns
            again = RowAssembly(system.session, rows, columns)
            for batch, (left, right) in enumerate(zip(rows.batches, columns.batches, strict=True)):
                again.add(
                    batch,
                    np.ones(
                        (len(left), left.shape[1] * rows.block, right.shape[1] * columns.block)
                    ),
                )
            again.matrix.assemble()
            spare.append((again.matrix.getValuesCSR()[2] == 0).sum())
            matrices.append((block.matrix.getType(), block.matrix.getInfo()["mallocs"]))

    watch(monkeypatch, Krylov, fill_with_ones)
    run(keys, "iterative")
    assert len(spare) > 4
    assert not any(spare)
    assert set(matrices) == {("mpiaij" if stack.world().size > 1 else "seqaij", 0)}


def test_the_stages_share_one_poisson_solver_and_split_the_saddle_point(monkeypatch):
    from parhdg.linalg.krylov import Krylov

    seen = []

    def look(system):
        pc = system.ksp.getPC()
        inner = [ksp.getPC() for ksp in pc.getFieldSplitSubKSP()] if system.cycles.get(1) else [pc]
        amg = {cycle.getMGCoarseSolve().getPC().getType() for cycle in inner}
        seen.append((system.ksp.handle, system.ksp.getType(), pc.getType(), amg))

    watch(monkeypatch, Krylov, look)
    run(CLAMPED, "iterative", load=[{"pressure": 1}, {"pressure": "x", "case": "other"}])
    amg = {"hypre" if stack.petsc().hypre else "gamg"}
    poisson, saddle = (seen[0][0], "cg", "mg", amg), (seen[2][0], "gmres", "fieldsplit", amg)
    assert seen == [poisson, poisson, saddle, saddle, poisson, poisson]


@pytest.mark.parametrize(
    ("keys", "method", "option"),
    [
        (STAGED, "iterative", ("ksp_max_it", 2)),
        (STAGED, "iterative", ("saddle_ksp_max_it", 5)),
        (STAGED, "iterative", ("saddle_ksp_type", "preonly")),
        (CLAMPED, "schur-cg", ("saddle_fieldsplit_p_ksp_max_it", 2)),
        (CLAMPED, "schur-cg", ("saddle_fieldsplit_rotation_ksp_max_it", 2)),
        (COUPLED, "iterative", ("ksp_max_it", 9)),
    ],
)
def test_a_solve_that_does_not_converge_is_an_error(options, keys, method, option):
    options.setValue(*option)
    with pytest.raises(parhdg.SolverError, match="did not converge"):
        run(keys, method)


def test_auto_turns_to_the_direct_solver_and_says_so(options):
    expected = run(STAGED, "iterative")["default"].at((0.5, 0.5)).deflection
    options.setValue("saddle_ksp_max_it", 3)
    results = run(STAGED, "auto")
    assert results["default"].at((0.5, 0.5)).deflection == pytest.approx(expected, rel=1e-8)
    assert results.summary()["solver"]["method"] == "direct"
    assert any("Solving directly instead" in note for note in results.summary()["notes"])


def test_solves_leave_no_options_and_no_objects(options):
    from petsc4py import PETSc

    def objects():
        gc.collect()
        return sum(
            isinstance(item, PETSc.Object) and bool(item.handle) for item in gc.get_objects()
        )

    options.setValue("poisson_ksp_max_it", 99)
    before = options.getAll(), objects()
    kept = [run(CLAMPED, "schur-cg")]
    kept += [run(keys, method) for keys in (STAGED, COUPLED) for method in ("iterative", "direct")]
    assert (options.getAll(), objects()) == before


def test_a_system_beyond_the_index_type_is_refused(monkeypatch):
    monkeypatch.setattr("parhdg.linalg.assembly.LARGEST_INDEX", 500)
    with pytest.raises(parhdg.InputError, match="with-64-bit-indices"):
        run(STAGED, "iterative")


@pytest.mark.parametrize(
    ("missing", "method", "word"), [("hypre", "iterative", "GAMG"), ("mumps", "direct", "SciPy")]
)
@pytest.mark.parametrize("keys", [STAGED, COUPLED], ids=["staged", "coupled"])
def test_a_missing_package_has_a_stand_in(monkeypatch, keys, missing, method, word):
    expected = run(keys, "auto")["default"].at((0.3, 0.5))
    lesser = dataclasses.replace(stack.petsc(), **{missing: False})
    monkeypatch.setattr(stack, "petsc", lambda: lesser)
    results = run(keys, method)
    np.testing.assert_allclose(results["default"].at((0.3, 0.5))[:8], expected[:8], atol=1e-7)
    assert any(word in note for note in results.summary()["notes"])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [(STAGED, "B11"), ({"support": supports(boundary="simple-soft")}, "B11"), (COUPLED, "coupled")],
)
def test_schur_cg_refuses_what_it_cannot_invert(keys, cause):
    with pytest.raises(parhdg.InputError, match=cause):
        run(keys, "schur-cg")


@pytest.mark.parametrize(
    "held", [{"left": "clamped"}, {"boundary": "simple"}, {"boundary": "simple", "top": "symmetry"}]
)
def test_schur_cg_agrees_where_it_runs(held):
    keys = {"support": supports(**held)}
    paper, direct = (run(keys, m)["default"].at((0.3, 0.5))[:8] for m in ("schur-cg", "direct"))
    np.testing.assert_allclose(paper, direct, atol=1e-7)


@pytest.mark.parametrize("thickness", [0.02, 1e-10])
@pytest.mark.parametrize(
    "held",
    [{"left": "clamped"}, {"boundary": "simple-soft"}, {"left": "simple", "right": "simple"}],
)
def test_loose_edges_take_few_iterations(held, thickness):
    results = solve(square(16, "tri"), plate(thickness), supports(**held), method="iterative")
    assert results.summary()["solver"]["iterations"]["saddle"] <= 60
