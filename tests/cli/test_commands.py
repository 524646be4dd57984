import json
from pathlib import Path

import numpy as np
import pytest
from output.bent_strip import case_file, summary_in

import parhdg
from parhdg.cli.main import main
from parhdg.cli.report import report

SLIT = (
    "OFF\n8 2 0\n0 0 0\n.5 0 0\n.5 1 0\n0 1 0\n.5 0 0\n1 0 0\n1 1 0\n.5 1 0\n4 0 1 2 3\n4 4 5 6 7\n"
)
PNG = b"\x89PNG"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case_file(tmp_path)
    Path("slit.off").write_text(SLIT)


def test_solve_prints_a_table_and_plain_progress(capsys):
    assert main(["solve", "strip.toml", "--no-plots"]) == 0
    out, err = capsys.readouterr()
    rows = [line.split() for line in out.splitlines()]
    assert ["root", "0.01"] in rows
    assert ["tip", "0.026707"] in [row[:2] for row in rows]  # 0.01 (8/3 + 2/500)
    assert "equilibrium" in out and "strip-results" in out
    assert " s] Meshing" in err
    assert "\x1b" not in out + err


def test_quiet_keeps_warnings(capsys):
    assert (
        main(["solve", "strip.toml", "--no-plots", "--quiet", "--set", "load.1.line_force=9"]) == 0
    )
    out, err = capsys.readouterr()
    assert not out
    assert "warning: The deflection" in err
    assert "Meshing" not in err


def test_very_many_reactions_are_abridged():
    main(["solve", "strip.toml", "--no-plots", "--quiet"])
    summary = summary_in(Path("strip-results"))
    summary["results"]["default"]["reactions"] = {f"c{i}": float(i) for i in range(1, 101)}
    lines = list(report(summary))
    assert len(lines) < 40
    assert lines[-2].split() == ["84", "smaller,", "in", "summary.json", str(84 * 85 // 2)]


def test_mesh_reports_repairs_unless_merging_is_off(capsys):
    assert main(["mesh", "slit.off", "--plot", "slit.png"]) == 0
    merged = " ".join(capsys.readouterr().out.split())
    assert "cells 2 (2 quadrilaterals) points 6 area 1 " in merged
    assert "repairs none" not in merged
    assert Path("slit.png").read_bytes().startswith(PNG)
    assert main(["mesh", "slit.off", "--no-merge"]) == 0
    assert "plates 2" in " ".join(capsys.readouterr().out.split())


def test_mesh_takes_a_case_file(capsys):
    assert main(["mesh", "strip.toml"]) == 0
    assert "8 (8 quadrilaterals)" in capsys.readouterr().out


def test_example_lists_and_never_overwrites(capsys):
    assert main(["example"]) == 0
    listed = [line.split()[0] for line in capsys.readouterr().out.splitlines()[:-1]]
    assert listed == sorted(listed) and {"building", "disk", "floor", "plate", "raft"} <= {*listed}
    assert main(["example", "Raft"]) == main(["example", "raft.toml"]) == 0
    Path("raft.toml").write_text("mine")
    assert main(["example", "raft"]) == 2
    assert Path("raft.toml").read_text() == "mine"


def test_version_names_the_stack(capsys):
    assert main(["--version"]) == 0
    out = capsys.readouterr().out
    assert out.startswith(f"parhdg {parhdg.__version__}\n")
    assert all(word in out for word in (np.__version__, "MPI", "PETSc", "direct"))


def test_converge_gives_the_rates_of_the_theory(capsys):
    words = "converge --cells tri quad --n 8 16 --degree 3 --warp 0.03 --json r.json --plot r.png"
    assert main(words.split()) == 0
    rows = json.loads(Path("r.json").read_text())
    assert [(row["cells"], row["n"]) for row in rows] == [
        (kind, n) for kind in ("tri", "quad") for n in (8, 16)
    ]
    assert {"degree", "thickness", "unknowns", "iterations", "seconds", "t_shear"} < rows[0].keys()
    out = capsys.readouterr().out
    for coarse, fine in (rows[:2], rows[2:]):
        assert coarse["rates"] == {}
        for name, order in (("deflection", 4), ("rotation", 4), ("moment", 3)):
            assert fine["rates"][name] == pytest.approx(np.log2(coarse[name] / fine[name]))
            assert fine["rates"][name] == pytest.approx(order, abs=0.5)
            assert f"{fine[name]:.3e}" in out
    assert Path("r.png").read_bytes().startswith(PNG)


def test_converge_on_files_has_no_rate_between_equal_meshes():
    words = "converge --mesh slit.off slit.off --degree 1 --json r.json"
    assert main(words.split()) == 0
    row = json.loads(Path("r.json").read_text())[1]
    assert (row["cells"], row["n"], row["rates"]["moment"]) == ("slit.off", 1, None)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "give a command"),
        ("solve absent.toml", "cannot read"),
        ("solve strip.toml -o new/out --set support=[]", "rigid"),
        ("solve strip.toml -o slit.off", "cannot write"),
        ("mesh slit.off --plot slit.off", ".png"),
        ("mesh slit.off --plot absent/a.png", "cannot write"),
        ("example flor", 'Did you mean "floor"'),
        ("converge --degree 7", "from 1 to 6"),
        ("converge --degree 3 --trace-degree 1", "--trace-degree: must be 2 or 3"),
        ("converge --n 0", "--n"),
        ("converge --n 4 6000", "the limit is"),
        ("converge --n 4 7000 --cells hex --degree 6", "memory"),
        ("converge --thickness nan", "--thickness"),
        ("converge --thickness 0", "--thickness"),
        ("converge --tolerance 0.1", "--tolerance"),
        ("converge --method fast", "--method"),
        ("converge --warp 0.3", "folds"),
        ("converge --warp 0.2 --cells quad --n 16", "folds"),
        ("converge --mesh slit.off --n 4", "one or the other"),
        ("converge --json absent/r.json", "cannot write"),
        ("converge --json .", "is a folder"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(capsys, words, cause):
    assert main(words.split()) == 2
    out, err = capsys.readouterr()
    assert not out
    assert err.count("parhdg: error:") == 1
    assert cause in err
    assert "Integrating" not in err and "Stage" not in err
    assert {path.name for path in Path().iterdir()} == {"strip.toml", "slit.off"}
