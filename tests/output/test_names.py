import csv
import json

import pytest
from output.bent_strip import case_file, contents, summary_in

from parhdg.cli.main import main
from parhdg.output.names import Names

HOSTILE = [
    "../../escape",
    "..",
    "a/b",
    "a\\b",
    "A B",
    "=1+2, \"x\" <y> & 'z'",
    "$\\frac{$",
    "red\x1b[31m\nline",
    "荷重",
    "é" * 300,
    "é" * 301,
    "summary.json",
    "section-axis",
    "NUL",
    "_hidden",
]


def toml(name):
    return json.dumps(name, ensure_ascii=False)


def test_stems_are_short_plain_and_distinct():
    names = Names(["mesh.png"])
    stems = [names.stem(name, [".png"]) for name in [*HOSTILE, "Mesh", "mesh", "mesh-2"]]
    assert len({stem.casefold() for stem in [*stems, "mesh"]}) == len(stems) + 1
    for stem in stems:
        assert 0 < len(stem.encode()) < 100
        assert all(char.isalnum() or char in "._-" for char in stem)
        assert not stem.startswith((".", "-"))
    assert "NUL" not in stems
    assert Names([]).stem("ULS 6.10b", [""]) == "ULS-6.10b"


def test_names_stay_text_in_files_and_on_the_terminal(tmp_path, capsys):
    out = tmp_path / "deep/down/out"
    combinations = ", ".join(f"{toml(name)} = {{ default = 1 }}" for name in HOSTILE)
    sections = ", ".join(f"{{ name = {toml(n)}, line = [[0, 0], [1, 1]] }}" for n in HOSTILE[:5])
    changes = ["--set", f"combinations={{ {combinations} }}", "--set", f"section=[{sections}]"]
    assert main(["solve", str(case_file(tmp_path)), "-o", str(out), "--no-plots", *changes]) == 0
    assert "\x1b" not in "".join(capsys.readouterr())
    assert list(summary_in(out)["results"]) == ["default", *HOSTILE]
    assert len(contents(tmp_path)) == len(contents(out)) + 1
    assert len(list(out.glob("*.vtu"))) == len(HOSTILE) + 1
    assert len(list(out.glob("section*.csv"))) == 5
    with next(out.glob("section*.csv")).open(newline="", encoding="utf-8") as file:
        labels = {row["result"] for row in csv.DictReader(file)}
    assert len(labels) == len(HOSTILE) + 1
    assert {"荷重", "'=1+2, \"x\" <y> & 'z'", "red\\x1b[31m\\nline"} <= labels


@pytest.mark.filterwarnings("error:.*(Glyph|layout)")
def test_names_stay_text_in_plots(tmp_path):
    name = toml("_$\\frac{$ 荷重 <\x07>" + "w" * 300)
    keys = ["title", "load.1.case", "load.1.name", "support.1.name", "probe.1.name"]
    changes = [word for key in [*keys, "section.1.name"] for word in ("--set", f"{key}={name}")]
    assert main(["solve", str(case_file(tmp_path)), "-o", str(tmp_path / "out"), *changes]) == 0
    assert len(list(tmp_path.glob("out/*.png"))) == 7
