"""Plates with answers from series and from an independent code, and cases to be refused."""

import pytest
from plates import REFERENCE, needs_petsc

import parhdg

pytestmark = pytest.mark.mpi


def comments(path, word):
    return [
        line.split()[2:] for line in path.read_text().splitlines() if line.startswith(f"# {word} ")
    ]


@pytest.mark.parametrize(
    "path", sorted((REFERENCE / "cases").glob("*.toml")), ids=lambda path: path.stem
)
def test_known_answers(path):
    result = parhdg.solve(parhdg.load_case(path)).summary()["results"]["default"]
    assert result["total_reaction"] == pytest.approx(result["total_load"], rel=1e-7)
    assert comments(path, "expect")
    for keys, value, tolerance in comments(path, "expect"):
        found = result
        for key in keys.split("."):
            found = found[key]
        assert found == pytest.approx(float(value), rel=float(tolerance)), keys


@needs_petsc
@pytest.mark.parametrize(
    "name", ["cantilever", "clamped_hole", "columns", "disk", "free_hole", "raft", "soil", "wall"]
)
def test_iterative_and_direct_results_agree(name):
    path, results = REFERENCE / "cases" / f"{name}.toml", []
    coarse = ["mesh.divisions=[8, 8]"] if name == "soil" else ["mesh.size=0.2"]
    for method in ("direct", "iterative"):
        case = parhdg.load_case(path, [*coarse, "solver.degree=2", f"solver.method={method}"])
        results.append(parhdg.solve(case)["default"])
    direct, iterative = results
    assert iterative.reactions == pytest.approx(direct.reactions, abs=1e-7 * direct.total_load)
    for quantity, value in direct.probes["p"].items():
        size = max(abs(end["value"]) for end in direct.extremes[quantity].values())
        assert iterative.probes["p"][quantity] == pytest.approx(value, abs=1e-6 * size), quantity


@pytest.mark.parametrize(
    "path", sorted((REFERENCE / "refused").glob("*.toml")), ids=lambda path: path.stem
)
def test_refusals_name_their_cause_on_every_rank(path):
    ((word,),) = comments(path, "refuse")
    with pytest.raises(parhdg.InputError) as caught:
        parhdg.solve(parhdg.load_case(path))
    assert str(path) in str(caught.value)
    assert word in str(caught.value).replace(str(path), "")
