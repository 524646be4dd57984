"""Plates with answers from series and from an independent code, and cases to be refused."""

import pytest
from plates import REFERENCE, needs_petsc

import parhdg

pytestmark = pytest.mark.mpi


def comments(path, word):
    return [
        line.split()[2:] for line in path.read_text().splitlines() if line.startswith(f"# {word} ")
    ]


def look_up(summary, path):
    """A path lies in the default result, or from a "/" on at the root. Numbers index lists."""
    found = summary if path.startswith("/") else summary["results"]["default"]
    for key in path.lstrip("/").split("."):
        found = found[int(key) if isinstance(found, list) else key]
    return found


CASES = sorted([*REFERENCE.glob("cases/*.toml"), *REFERENCE.glob("refused/*.toml")])


@pytest.mark.parametrize(
    "path", [path for path in CASES if not comments(path, "refuse")], ids=lambda path: path.stem
)
def test_known_answers(path):
    """`# expect PATH VALUE TOLERANCE [DOUBT]`, `# warn WORD...` and `# silent WORD...`.

    The tolerance is relative, or absolute about 0. With the reference's own doubt, the error that
    the run states must cover the true one.
    """
    summary = parhdg.solve(parhdg.load_case(path)).summary()
    for result in summary["results"].values():
        assert result["imbalance"] < 1e-7
    assert comments(path, "expect") + comments(path, "warn") + comments(path, "silent")
    for keys, *numbers in comments(path, "expect"):
        value, tolerance, *doubt = map(float, numbers)
        error = abs(look_up(summary, keys) - value)
        assert error <= tolerance * (abs(value) or 1), keys
        if doubt:
            stated = keys.rsplit(".", 1)[0] + ".error" if keys[0] == "/" else f"errors.{keys}"
            assert error <= look_up(summary, stated) + doubt[0] * abs(value), keys
    for kind in ("warn", "silent"):
        for words in comments(path, kind):
            said = any(all(word in text for word in words) for text in summary["warnings"])
            assert said == (kind == "warn"), summary["warnings"]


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
    "path", [path for path in CASES if comments(path, "refuse")], ids=lambda path: path.stem
)
def test_refusals_name_their_cause_on_every_rank(path):
    with pytest.raises(parhdg.InputError) as caught:
        parhdg.solve(parhdg.load_case(path))
    assert str(path) in str(caught.value)
    for (word,) in comments(path, "refuse"):
        assert word in str(caught.value).replace(str(path), "")
