"""The manual's examples run, its cases are valid, and its links lead somewhere."""

import logging
import re
import shutil
from importlib.util import find_spec
from pathlib import Path

import meshio
import pytest

import parhdg
from parhdg.model.syntax import parse_toml

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def blocks(language):
    found = []
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        for match in FENCE.finditer(text):
            if match[1] == language:
                line = text.count("\n", 0, match.start()) + 1
                found.append(pytest.param(match[2], id=f"{page.name}:{line}"))
    return found


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, with the packaged examples and the mesh file that the pages name."""
    for example in (ROOT / "parhdg/examples").glob("*.toml"):
        shutil.copy(example, tmp_path)
    corners = [[0.0, 0, 0], [6000, 0, 0], [6000, 4000, 0], [0, 4000, 0]]
    mesh = meshio.Mesh(corners, [("triangle", [[0, 1, 2], [0, 2, 3]])])
    mesh.write(tmp_path / "floor.msh", "gmsh22", binary=False)
    monkeypatch.chdir(tmp_path)
    logger = logging.getLogger("parhdg")
    level = logger.level
    yield tmp_path
    logger.setLevel(level)


@pytest.mark.parametrize("code", blocks("python"))
def test_python_blocks_run(code, folder):
    if "mpi4py" in code and not find_spec("mpi4py"):
        pytest.skip("mpi4py is not installed")
    exec(code, {"__name__": "__main__", "parhdg": parhdg})


@pytest.mark.parametrize("text", blocks("toml"))
def test_toml_blocks_are_cases_or_parts_of_one(text, folder):
    keys = set(parse_toml(text))
    assert keys <= set(parhdg.Case.model_fields)
    if keys >= {"mesh", "plate", "load"}:
        (folder / "case.toml").write_text(text, encoding="utf-8")
        assert parhdg.load_case("case.toml").load_cases


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_resolve(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert not broken


def test_the_python_page_has_every_public_name():
    text = prose(ROOT / "docs/python.md")
    assert [name for name in parhdg.__all__ if not re.search(rf"`{name}[`(]", text)] == []
