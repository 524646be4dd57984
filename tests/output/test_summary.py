import pytest
from output.bent_strip import FORCE, contents, exact, solved, summary_in

import parhdg

END = {"value": float, "at": [float, float]}
FIELDS = ("deflection", "rx", "ry", "mxx", "myy", "mxy", "qx", "qy", "m1", "m2", "shear")
# Users' scripts read these. A release may add keys, but may not drop or change one.
FORMAT_1 = {
    "format": int,
    "version": str,
    "title": str,
    "ranks": int,
    "unknowns": int,
    "warnings": list,
    "notes": list,
    "mesh": {"cells": int, "area": float, "holes": int, "bounds": [float] * 4},
    "solver": {
        "method": str,
        "iterations": {"poisson": int, "saddle": int},
        "degree": int,
        "trace_degree": int,
        "scheme": str,
        "tolerance": float,
    },
    "seconds": {"mesh": float, "solve": float, "output": float},
    "results": {
        "default": {
            "total_load": float,
            "total_reaction": float,
            "imbalance": float,
            "reactions": {"root": float},
            "extremes": {name: {"min": END, "max": END} for name in (*FIELDS, "von_mises")},
            "probes": {"tip": dict.fromkeys((*FIELDS, "von_mises"), float)},
        }
    },
    "files": list,
}


def cut_to(layout, value):
    """The types in `value` at the keys of `layout`."""
    if isinstance(layout, dict):
        return {key: cut_to(part, value[key]) for key, part in layout.items()}
    return list(map(type, value)) if isinstance(layout, list) else type(value)


@pytest.mark.parametrize("more", [[], ["soil=[{ modulus = 1 }]"]], ids=["stages", "coupled"])
def test_format_1_keeps_its_keys(tmp_path, more):
    results = solved(tmp_path, *more)
    results.write(tmp_path / "out", plots=False)
    assert cut_to(FORMAT_1, summary_in(tmp_path / "out")) == FORMAT_1
    assert cut_to(FORMAT_1, results.summary()) == FORMAT_1


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_result_that_overflows_is_an_error(tmp_path):
    with pytest.raises(parhdg.InputError, match="overflow"):
        solved(tmp_path, "combinations.huge.default=1e308").write(tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_values_and_files(tmp_path):
    solved(tmp_path).write(tmp_path / "out", plots=False)
    summary = summary_in(tmp_path / "out")
    result, tip = summary["results"]["default"], exact(2.0)["deflection"]
    assert summary["format"] == 1
    assert summary["mesh"] == {"cells": 8, "area": 2, "holes": 0, "bounds": [0, 0, 2, 1]}
    assert result["reactions"] == pytest.approx({"root": FORCE})
    assert result["probes"]["tip"]["deflection"] == pytest.approx(tip)
    assert result["extremes"]["deflection"]["max"]["value"] == pytest.approx(tip)
    assert summary["files"] == ["default.vtu", "report.html", "section-axis.csv", "wall-root.csv"]
    assert set(contents(tmp_path / "out")) == {
        *summary["files"],
        "summary.json",
        ".parhdg-files.json",
    }
