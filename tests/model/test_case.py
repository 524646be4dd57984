"""Cases built in Python: normal forms, and the key and mend of each refusal."""

import pickle

import numpy as np
import pytest

from parhdg.errors import InputError
from parhdg.model.case import Case, Load, MeshSpec, Plate, Probe
from parhdg.model.selectors import Area, Line

PLATE = {"thickness": 0.2, "youngs_modulus": 3e10, "poisson_ratio": 0.2}
SQUARE = [[0, 0], [4, 0], [4, 4], [0, 4]]
HOLE = [[1, 1], [2, 1], [2, 2]]


def case(**changes):
    base = {"mesh": {"disk": 1, "size": 0.5}, "plate": PLATE, "load": [{"pressure": 1}]}
    return Case(**{**base, **changes})


def outline(**keys):
    return {"mesh": {"outline": SQUARE, "size": 1, **keys}}


def support(on):
    return {"support": [{"kind": "free", "on": on}]}


def test_classes_arrays_and_plurals():
    built = Case(
        mesh=MeshSpec(outline=np.array([*SQUARE, [0, 0]]), size=np.float32(0.5)),
        plate=Plate(**PLATE),
        loads=[Load(force=np.int64(2), at=np.ones(2), case="live"), {"moment": [1, "x"]}],
        supports={"kind": "Simple soft", "on": "left", "name": "fac\u0327ade"},
        columns=[{"at": (1, 1), "size": 0.5, "stiffness": None}],
        probes=[Probe(at=(0, 0)), {"at": (1, 1), "name": "p"}, {"at": (2, 2)}],
    )
    assert built.mesh.outline == ((0, 0), (4, 0), (4, 4), (0, 4))
    assert (built.support[0].kind, built.support[0].name) == ("simple-soft", "fa\xe7ade")
    assert built.column[0].footprint.corners[::2] == ((0.75, 0.75), (1.25, 1.25))
    assert [load.kind for load in built.load] == ["force", "moment"]
    assert built.load_cases == ["live", "default"]
    assert [probe.name for probe in built.probe] == ["probe-1", "p", "probe-3"]
    assert (built.source, built.solver.degree, built.plate.shear_factor) == ("", 2, 5 / 6)
    assert pickle.loads(pickle.dumps(built)) == built


def test_selectors():
    on = ["Left", 7, {"line": [[0, 0], [0, 0], [1, 2]]}, {"box": [3, 4, 1, 2]}, {"polygon": HOLE}]
    picked = case(**support(on)).support[0].on
    assert picked[:4] == (
        "Left",
        "7",
        Line(((0, 0), (1, 2))),
        Area(((1, 2), (3, 2), (3, 4), (1, 4))),
    )
    assert list(map(str, picked[2:])) == [
        "the line (0, 0) to (1, 2)",
        "the box (1, 2) to (3, 4)",
        "the polygon (1, 1), (2, 1), (2, 2)",
    ]


def test_mesh_defaults():
    rectangle = MeshSpec(rectangle=[2.1, 1], size=0.3)
    assert (rectangle.divisions, rectangle.cells) == ((7, 4), "quad")
    assert MeshSpec(disk=1, size=1).cells == "tri"
    assert MeshSpec(points=HOLE, polygons=np.array([[0, 1, 2]])).polygons == ((0, 1, 2),)


@pytest.mark.parametrize(
    ("changes", "key", "mend"),
    [
        ({"suport": []}, "suport", 'Did you mean "support"'),
        ({"plate": {"thicknes": 1}}, "plate.thicknes", 'Did you mean "thickness"'),
        ({"plate": {"E": 1}}, "plate.E", 'Did you mean "youngs_modulus"'),
        ({"plate": {"thickness": 1}}, "plate.youngs_modulus", "required"),
        ({"plate": [PLATE]}, "plate", "single brackets"),
        ({"plate": {**PLATE, "thickness": 0}}, "plate.thickness", "greater than zero"),
        ({"plate": {**PLATE, "thickness": True}}, "plate.thickness", "number, not true"),
        ({"plate": {**PLATE, "thickness": np.nan}}, "plate.thickness", "finite"),
        ({"plate": {**PLATE, "thickness": 10**400}}, "plate.thickness", "finite"),
        ({"plate": {**PLATE, "thickness": "0,2"}}, "plate.thickness", "decimal comma"),
        ({"plate": {**PLATE, "poisson_ratio": -1}}, "plate.poisson_ratio", "above -1"),
        ({"mesh": {}}, "mesh", "one of file"),
        (outline(disk=1), "mesh", "not disk and outline"),
        (outline(scale=2), "mesh.scale", "does not go with outline"),
        (outline(snap=-1), "mesh.snap", "0 for no snapping"),
        (outline(cells="hex"), "mesh.cells", "tri, quad"),
        (outline(size=1e-4), "mesh.size", "limit"),
        (outline(size=1e-300), "mesh.size", "limit"),
        (outline(outline=[[0, 0], [2, 2], [2, 0], [0, 2]]), "mesh.outline", "itself at (1, 1)"),
        (outline(outline=[[0, 0], [1, 1], [0, 0]]), "mesh.outline", "three or more"),
        (outline(holes=HOLE), "mesh.holes", "three brackets"),
        (outline(holes=[HOLE, [[4, 3], [5, 3], [4, 2]]]), "mesh.holes[2]", "inside the outline"),
        (outline(holes=[HOLE, SQUARE]), "mesh.holes[2]", "whole outline"),
        ({"mesh": {"rectangle": [1, 1]}}, "mesh.divisions", "or size"),
        ({"mesh": {"rectangle": 1, "divisions": [2.5, 2]}}, "mesh.divisions", "whole"),
        ({"mesh": {"rectangle": 1, "divisions": 10**6}}, "mesh.divisions", "1e+12 cells"),
        ({"mesh": {"points": HOLE, "polygons": [[1, 2, 3]]}}, "mesh.polygons", "no point 3"),
        ({"support": [{"kind": "clampd", "on": 1}]}, "support[1].kind", 'mean "clamped"'),
        ({"support": "left"}, "support", "[[support]]"),
        (support([]), "support[1].on", "picks nothing"),
        (support([[0, 0], [1, 1]]), "support[1].on", "not a selector"),
        (support({"lines": HOLE}), "support[1].on.lines", 'mean "line"'),
        (support({"line": [[1, 1], [1, 1]]}), "support[1].on.line", "different points"),
        (support({"box": [0, 0, 0, 1]}), "support[1].on.box", "no area"),
        ({"region": [{"on": "a"}]}, "region[1]", "changes nothing"),
        ({"soil": [{"modulus": 1, "on": {"line": HOLE}}]}, "soil[1].on", "needs an area"),
        ({"load": []}, "load", "no load"),
        ({"load": [{"pressure": 1}, {}]}, "load[2]", "one of pressure"),
        ({"load": [{"pressure": 1, "gravity": 1}]}, "load[1]", "not pressure and gravity"),
        ({"load": [{"pressure": "q"}]}, "load[1].pressure", "not known"),
        ({"load": [{"pressure": 1, "at": [0, 0]}]}, "load[1].at", "only with force"),
        ({"load": [{"force": 1}]}, "load[1].at", "add at"),
        ({"load": [{"force": 1, "on": "left"}]}, "load[1].on", "takes at"),
        ({"load": [{"line_force": 1}]}, "load[1].on", "needs edges"),
        ({"load": [{"moment": 1}]}, "load[1].moment", "[fx, fy]"),
        ({"load": [{"gravity": 9.81}]}, "load[1].gravity", "density"),
        ({"load": [{"pressure": 1, "case": c} for c in "aA"]}, "load[2].case", "letter case"),
        ({"combinations": {"u": {"defalt": 1}}}, "combinations.u.defalt", 'mean "default"'),
        ({"combinations": {"u": {"default": "1"}}}, "combinations.u.default", "number"),
        ({"combinations": {"default": {"default": 2}}}, "combinations.default", "rename"),
        ({"combinations": {"u": {}}}, "combinations.u", "no load case"),
        ({"probe": [{"name": "p", "at": [0, 0]}] * 2}, "probe[2].name", "rename"),
        ({"probe": [{"at": [0, 5, 0, 5]}]}, "probe[1].at", "decimal comma"),
        ({"solver": {"degree": 7}}, "solver.degree", "1 to 6"),
        ({"solver": {"degree": 3, "trace_degree": 1}}, "solver.trace_degree", "2 or 3"),
        ({"solver": {"tolerance": 0.1}}, "solver.tolerance", "1e-14 to 1e-4"),
        ({"solver": {"\x1b[2J": 1}}, "solver.\\x1b[2J", "unknown key"),
    ],
)
def test_refused(changes, key, mend):
    with pytest.raises(InputError) as caught:
        case(**changes)
    message = str(pickle.loads(pickle.dumps(caught.value)))
    assert message.startswith(f"{key}: ")
    assert mend in message
