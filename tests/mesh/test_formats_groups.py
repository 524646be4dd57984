"""A case that uses a group which lost members is told why."""

import pytest
from mesh.mesh_samples import TEXTS, read

from parhdg.errors import InputError
from parhdg.mesh.select import Picker

DECK = TEXTS["plate.inp"]
BEAMS = "*Element, type=B31, elset={}\n21, 1, 6\n"


def pick(folder, name, text, group):
    warnings = []
    mesh = read(folder, name, text)
    return mesh.lengths(Picker(mesh, warnings.append).edges([group])).sum(), warnings


@pytest.mark.parametrize(
    ("more", "group", "cause"),
    [
        (BEAMS.format("Tie"), "tie", "1 of its 1 lines are not edges of the mesh. Embed"),
        (BEAMS.format("left"), "left", "not edges of the mesh"),  # not the built-in name instead
        (BEAMS.format("7"), "7", "not edges of the mesh"),  # nor the rim of the cells of that name
        ("*Node, nset=pins\n9, 0.3, 0.4\n", "pins", "1 of its 1 points are not vertices"),
        ("*Nset, nset=pins\n", "pins", "gives it no members"),
        ("*Nset, nset=a\n99\n*Nset, nset=b\na\n", "b", 'member "99" is not defined'),
        ("*Element, type=MASS, elset=m\n20, 1\n", "m", "no cell, line or point"),
        ("*Element, type=S3, elset=flat\n20, 1, 2, 3\n", "flat", "no area"),
        ("*Surface, name=rim\n12, E9\n", "rim", '"E9" names no edge'),
    ],
)
def test_a_lost_group_is_refused_with_the_cause(tmp_path, more, group, cause):
    with pytest.raises(InputError, match=cause):
        pick(tmp_path, "a.inp", DECK + more, group)


def test_an_empty_physical_group(tmp_path):
    with pytest.raises(InputError, match=r'"wall" is empty.*SaveAll'):
        pick(tmp_path, "a.msh", TEXTS["old.msh"].replace("11 1 2 3 1", "11 1 2 0 1"), "wall")


def test_a_group_that_is_partly_lost_warns_only_its_users(tmp_path):
    deck = DECK + BEAMS.format("tie") + "22, 1, 3\n"
    length, (warning,) = pick(tmp_path, "a.inp", deck, "tie")
    assert length == 2 and "1 of its 2 lines are not edges" in warning
    assert pick(tmp_path, "a.inp", deck, "3") == (1, [])
