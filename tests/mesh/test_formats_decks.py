"""Abaqus, CalculiX and Nastran decks."""

import numpy as np
import pytest
from mesh.mesh_samples import TEXTS, area, assert_valid, edges, noted, read

from parhdg.errors import InputError

ASSEMBLY = """*Part, name=Tile
*Node
1, 0., 0.
2, 2., ,
3, 2., 1.
4, , 1.
*Element, type=CPS4, elset=All
1, 1, 2, 3, 4
*Nset, nset=Far
3,
*End Part
*Assembly, name=Floor
*Instance, name=A, part=Tile
*End Instance
*Instance, name=B, part=TILE
3., 0., 0.
3., 0., 0., 3., 0., 1., 90.
*End Instance
*Elset, elset=_end, internal,
 instance=B
1
*Surface, type=ELEMENT, name="far end"
_END, S2
*Elset, elset=Both
A.All, B.1
*End Assembly
"""


def test_instances_are_moved_and_then_turned(tmp_path):
    mesh = read(tmp_path, "a.inp", ASSEMBLY)
    assert_valid(mesh)
    assert mesh.bounds == pytest.approx([0, 0, 3, 2])
    assert len(set(mesh.plates)) == 1
    assert [area(mesh, name) for name in ("Both", "All", "B.All")] == pytest.approx([4, 4, 2])
    assert edges(mesh, "far end") == [[(2, 2), (3, 2)]]
    assert mesh.points[mesh.point_groups["B.Far"]] == pytest.approx(np.array([[2, 2]]))
    assert noted(mesh, "not imported")


@pytest.mark.parametrize(
    "shortened",
    [
        {"*End Part": "*End P", "*Assembly": "*Assem", "*End Assembly": "*ENDA"},
        {
            "*Node": "*Nod, sys=rect",
            "*Element, type": "*Elem, ty",
            "*Elset": "*Els",
            "*Nset": "*Ns",
        },
        {"*Instance": "*Inst", "*End Instance": "*End In", "name=": "na =", "part=": "p="},
        {"internal": "int", "instance=": "ins=", "elset=": "el=", "nset=": "n=", "CPS4": "cps 4"},
        {"*Surface, type=ELEMENT": "*Surf, ty=elem, trim=yes", "internal,": "internal,\n** and\n"},
    ],
)
def test_abbreviations(tmp_path, shortened):
    deck = ASSEMBLY
    for full, short in shortened.items():
        deck = deck.replace(full, short)
    mesh = read(tmp_path, "a.inp", deck)
    assert [area(mesh, name) for name in ("Both", "All", "B.All")] == pytest.approx([4, 4, 2])
    assert edges(mesh, "far end") == [[(2, 2), (3, 2)]]
    assert mesh.points[mesh.point_groups["B.Far"]] == pytest.approx(np.array([[2, 2]]))


@pytest.mark.parametrize("word", ["GEN", "g", "Gene rate,", "\ngen", "\n** range\nunsorted, gen"])
def test_generate_is_a_range_however_it_is_spelt(tmp_path, word):
    deck = TEXTS["plate.inp"] + f"*Elset, elset=loaded, {word}\n12, 14, 1\n"
    assert area(read(tmp_path, "a.inp", deck), "loaded") == 2


def test_keywords_that_only_start_like_those_of_the_mesh_are_passed_over(tmp_path):
    rest = (
        "*Parameter\nt = 1\n*Surface Interaction, name=a\n*Nodal Thickness\n1, 2.\n*Step\n"
        "*Model Change, type=contact pair, remove\na, b\n*Node Output, nset=a\nU\n*Node Print\n"
        "*Element Output\nS\n*El Print, elset=7\n*El File\n*End Step\n"
    )
    assert read(tmp_path, "a.inp", TEXTS["plate.inp"] + rest).areas.sum() == 2


def test_calculix_counts_shell_edges_from_three(tmp_path):
    mesh = read(tmp_path, "a.inp", TEXTS["plate.inp"].replace("12, E4", "12, S3\n13, S4\n14, SPOS"))
    assert edges(mesh, "3") == [[(0, 0), (1, 0)], [(2, 0), (2, 1)]]
    assert area(mesh, "3") == 0.5


def test_what_a_deck_leaves_out_is_reported(tmp_path):
    more = "*Element, type=MASS\n20, 1\n*Nset, nset=pins\n1, 99\n*Element, type=B31, elset=tie\n"
    mesh = read(tmp_path, "a.inp", TEXTS["plate.inp"] + more + "21, 1, 6\n22, 1, 3\n")
    assert (
        noted(mesh, "MASS") and noted(mesh, 'members of "pins"') and noted(mesh, '"tie" (1 of 2)')
    )
    assert edges(mesh, "tie") == [[(0, 0), (1, 0)], [(1, 0), (2, 0)]]
    deck = TEXTS["plate.bdf"].replace("ENDDATA", "RBE2,30,1,123,2\nENDDATA")
    assert noted(read(tmp_path, "a.bdf", deck), "RBE2")


@pytest.mark.parametrize(
    ("name", "start", "end", "include"),
    [
        ("plate.inp", "1, 0.0", "*Element", "*INCLUDE, INPUT=sub\\nœuds.txt\n"),
        ("plate.inp", "1, 0.0", "*Element", "*Incl, inp=sub/nœuds.txt\n"),
        ("plate.bdf", "GRID", "CQUAD4", "include 'sub/\n  nœuds.txt'\n"),
    ],
)
def test_includes(tmp_path, name, start, end, include):
    text = TEXTS[name]
    nodes = text[text.index(start) : text.index(end)]
    deck = text.replace(nodes, include)
    with pytest.raises(InputError, match="missing"):
        read(tmp_path, name, deck)
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/nœuds.txt").write_text(nodes)
    assert read(tmp_path, name, deck).areas.sum() == 2
    (tmp_path / "sub/nœuds.txt").write_text(include, encoding="utf-8")
    with pytest.raises(InputError, match="includes itself"):
        read(tmp_path, name, deck)


def test_chains_of_coordinate_systems(tmp_path):
    """System 1 has its x along y at (10, 0); 2 is cylindrical and 3 spherical, both at (10, 1)."""
    deck = """GRDSET,,2
CORD2C,2,1,1.,0.,0.,1.,0.,1.,+A
+A,2.,0.,0.
CORD2R,1,,1.+1,0.,0.,10.,0.,1.
,10.,1.,0.
CORD1S,3,1,9,2
GRID,9,0,10.,1.,5.
GRID,1,,0.,0.,0.
GRID,2,,2000.-3,0.,0.
GRID,3,3,.3D1,90.,90.
CTRIA3,5,,1,2,3
"""
    mesh = read(tmp_path, "a.bdf", deck)
    assert mesh.points == pytest.approx(np.array([[10, 1], [10, 3], [7, 1]]))
    assert area(mesh, "5") == pytest.approx(3)


def test_mid_nodes_may_be_blank(tmp_path):
    quad = "GRID,7,,.5,-.25\nGRID,8,,0.,.5\nCQUAD8,12,7,1,2,5,4,7,,+\n+,,8"
    mesh = read(tmp_path, "a.bdf", TEXTS["plate.bdf"].replace("CQUAD4,12,7,1,2,5,4", quad))
    assert (area(mesh, "7"), len(mesh.points)) == (1.125, 7)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("plate.inp", "*Node", "*System\n1., 0., 0.\n*Node", r"\*SYSTEM on line 3"),
        ("plate.inp", "*Node", "*Node, system=C", "SYSTEM=C"),
        ("plate.inp", "*Node", "*Node, s=cyl", "SYSTEM=CYLINDRICAL"),
        ("plate.inp", "*Node", "*Syst\n1., 0., 0.\n*Node", r"\*SYSTEM on line 3"),
        ("plate.inp", "*Elset", "*Ncop\n*Elset", "NCOPY"),
        ("plate.inp", "*Elset", "*Model Change, remove\n7\n*Elset", "MODELCHANGE"),
        ("plate.inp", "*Elset", "*El", "could be ELEMENT or ELSET"),
        ("plate.inp", "generate", "in", "could be INSTANCE or INTERNAL"),
        ("plate.inp", "generate", "generated", "parameter GENERATED of .* line 16"),
        ("plate.inp", "generate", "el=9", "given twice"),
        ("plate.inp", "type=S3", "type=S3, offset=10", "parameter OFFSET"),
        ("plate.inp", "*Element, type=S3", "*Elemnet, type=S3", r"Did you mean \*ELEMENT"),
        ("plate.inp", "*Element, type=S3", "*Element type=S3", "Put a comma"),
        ("plate.inp", "*Elset", "*Include\n*Elset", "has no INPUT="),
        ("plate.inp", "name=3", "name=3, type=edge", "TYPE=edge"),
        ("plate.inp", "*Elset", "*Elgen\n13, 2\n*Elset", "ELGEN"),
        ("plate.inp", "*Node", "*Part, name=A\n*Node", "has no end"),
        ("plate.inp", "S3", "U3", 'element 13 .* "U3"'),
        ("plate.inp", "S4R", "C3D4", "volume mesh: cell 12"),
        ("plate.inp", "14, 2, 6, 5", "14, 2, 6", "element 14 .* 2 nodes, not 3"),
        ("plate.inp", "14, 2, 6, 5", "13, 2, 6, 5", "element 13 again"),
        ("plate.inp", "6, 2.0, 1.0", "6, 2,0, 1,0", "decimal commas"),
        ("plate.bdf", "ENDDATA", "", "no ENDDATA"),
        ("plate.bdf", "CBAR", "BEGIN SUPER=1\nCBAR", "SUPER"),
        ("plate.bdf", "CBAR", "=,*1,=\nCBAR", "replication"),
        ("plate.bdf", "CBAR", "GRID,9,4,0.,0.,0.\nCBAR", "system 4"),
        ("plate.bdf", "CBAR", "GRID,1,,5.,0.,0.\nCBAR", "GRID 1 again"),
        ("plate.bdf", "\n*A", "\n*B", "continuation"),
        ("plate.bdf", "CQUAD4,12,7,1,2,5,4", "CQUAD4 12 7 1 2 5 4", "columns"),
        ("plate.bdf", "CQUAD4", "CQUADX", "CQUADX"),
        ("plate.bdf", "CQUAD4", "CTETRA", "volume mesh: cell 12"),
    ],
)
def test_refusals(tmp_path, name, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, name, TEXTS[name].replace(old, new))
