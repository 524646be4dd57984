"""Imports point one way, as docs/architecture.md says."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LAYERS = [
    "arrays errors kernel limits messages parallel progress text",
    "model",
    "plan",
    "mesh",
    "hdg",
    "problem",
    "linalg",
    "results",
    "analysis",
    "output verification",
    "api",
    "cli",
    "__init__ __main__",
]
LEVEL = {name: level for level, layer in enumerate(LAYERS) for name in layer.split()}
SOURCES = {}
for source in sorted((ROOT / "parhdg").rglob("*.py")):
    SOURCES.setdefault(source.relative_to(ROOT).with_suffix("").parts[1], []).append(source)


def imports(package):
    """Each file and the parts of a name that it imports, inside functions too."""
    for path in SOURCES[package]:
        home = ".".join(path.relative_to(ROOT).parts[:-1])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), home).split(".")
                yield from ((path.name, [*module, alias.name]) for alias in node.names)


@pytest.mark.parametrize("package", SOURCES)
def test_a_package_imports_only_from_lower_layers(package):
    upward = [
        (file, name)
        for file, name in imports(package)
        if name[0] == "parhdg"
        and name[1:2] not in ([package], ["__version__"])
        and LEVEL[name[1]] >= max(1, LEVEL[package])
    ]
    assert package in LEVEL
    assert not upward


def test_only_linalg_imports_petsc():
    users = {p for p in SOURCES for _, name in imports(p) if name[0] == "petsc4py"}
    assert users == {"linalg"}


def test_hdg_needs_no_mpi():
    assert not [name for _, name in imports("hdg") if {"mpi4py", "parallel"} & set(name)]
    modules = ", ".join(f"parhdg.hdg.{p.stem}" for p in SOURCES["hdg"] if p.stem != "__init__")
    code = f"import sys, {modules}; assert not {{'mpi4py', 'petsc4py'}} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
