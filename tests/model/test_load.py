"""Case files as people save and type them, and --set."""

from pathlib import Path

import pytest

from parhdg.errors import InputError
from parhdg.model.load import load_case

TEXT = """title = "Dalle à côté"
[mesh]
rectangle = [2, 1]
divisions = [4, 2]
[plate]
thickness = 0.25
youngs_modulus = 3e10
poisson_ratio = 0.2
[[support]]
name = "façade süd"
kind = "CLAMPED"
on = "left"
[[load]]
name = "snow"
pressure = 1
"""
MESH = "rectangle = [2, 1]\ndivisions = [4, 2]"


@pytest.fixture
def load(tmp_path):
    def write_and_load(old="", new="", overrides=(), encoding="utf-8"):
        path = tmp_path / "mon cas é.toml"
        path.write_bytes(TEXT.replace(old, new).encode(encoding))
        return load_case(path, overrides)

    return write_and_load


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(load, tmp_path, encoding, ending):
    case = load("\n", ending, encoding=encoding)
    assert (case.title, case.plate.thickness) == ("Dalle à côté", 0.25)
    assert (case.support[0].name, case.support[0].kind) == ("façade süd", "clamped")
    assert case.source == str(tmp_path / "mon cas é.toml")


@pytest.mark.parametrize(
    "written",
    [
        '"my meshes/né.msh"',
        r'"my meshes\né.msh"',
        r'".\my meshes\\né.msh"',
        r"'my meshes\né.msh'",
        r'"my meshes/n\u00e9.msh"',
        '"My Meshes/NE\u0301.MSH"',
    ],
)
def test_mesh_paths(load, tmp_path, written):
    mesh = tmp_path / "my meshes" / "né.msh"
    mesh.parent.mkdir()
    mesh.touch()
    found = load(MESH, f"file = {written}").mesh.file
    assert found.is_absolute()
    assert found.samefile(mesh)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.25", "0,25", "line 6.*decimal comma"),
        ("[2, 1]", "[2,5, 1,5]", "mesh.rectangle: .*decimal comma"),
        ("[2, 1]", "[2,05, 1]", "decimal comma"),
        ("0.25", ".25", "digit on each side"),
        ("0.25", "250 mm", "without units"),
        ("0.25", "\xa00.25", "no-break"),
        ("pressure = 1", "pressure = −1", "minus sign"),
        ("pressure = 1", "pressure = 2*x", "quotes round"),
        ('"left"', "“left”", "curly"),
        ('"left"', "left", "quotes round"),
        ('"left"', r'"a\g"', "backslash"),
        ('"left"', "[" * 5000, "nested too deeply|not valid TOML"),
        ("[[load]]", "[plate]", "each key once"),
        ("[[load]]", "[[loads]]", 'loads: unknown key. Did you mean "load"'),
        ('"CLAMPED"', '"fixed"', r"support\[1\].kind: .*clamped, simple"),
        (MESH, 'file = "nowhere.msh"', 'mesh.file: cannot find "nowhere.msh"'),
        (MESH, 'file = "."', "is a folder"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_slips_are_named(load, old, new, cause):
    with pytest.raises(InputError, match=f"mon cas é.toml: .*({cause})"):
        load(old, new)


def test_a_missing_case_file(tmp_path):
    with pytest.raises(InputError, match=r"none\.toml: cannot read"):
        load_case(tmp_path / "none.toml")


@pytest.mark.parametrize("entry", ["load.1", "load[1]", "load.Snow", 'load["snow"]'])
def test_overrides(load, entry):
    overrides = [f"{entry}.pressure=5", "solver.degree=3", "mesh.cells = tri", "title=1.50"]
    case = load(overrides=[*overrides, "mesh.size=0.25", "probe=[{at = [1, 0]}]"])
    assert (case.load[0].pressure.constant, case.solver.degree, case.title) == (5, 3, "1.50")
    assert (case.mesh.cells, case.mesh.divisions, case.probe[0].at) == ("tri", (8, 4), (1, 0))


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("plate.thickness", "KEY=VALUE"),
        ("plate.thicknes=1", 'Did you mean "thickness"'),
        ("plate.thickness=0,3", "decimal comma"),
        ("plate.thickness.x=1", "single value"),
        ("load.0.pressure=1", "1 to 1, or its name: snow"),
        ("load.pressure=1", 'no entry "pressure"'),
        ("column.1.size=1", "no such entries"),
    ],
)
def test_bad_overrides(load, override, cause):
    with pytest.raises(InputError, match=cause):
        load(overrides=[override])


def test_the_reference_page_shows_a_valid_case(load):
    page = (Path(__file__).parents[2] / "docs" / "case-file.md").read_text(encoding="utf-8")
    case = load(TEXT, page.split("```toml")[1].split("```")[0])
    assert case.combinations == {"ultimate": {"dead": 1.35, "live": 1.5}}
