"""Extremes, peaks, design moments and envelopes."""

import json

import numpy as np
import pytest
from pytest import approx

import parhdg
from parhdg.results.fields import DESIGN, PEAKS, derived

PLATE = {"thickness": 0.1, "youngs_modulus": 1e9, "poisson_ratio": 0}


def strip(**keys):
    """A beam of span 2, which degree 4 gives exactly."""
    case = {
        "mesh": {"rectangle": [2, 1], "divisions": [3, 1]},
        "plate": PLATE,
        "support": [{"name": end, "kind": "simple", "on": end} for end in ("left", "right")],
        "solver": {"degree": 4, "trace_degree": 4},
    }
    return parhdg.solve(parhdg.Case(**case | keys))


@pytest.mark.parametrize(
    ("moments", "design"),
    [
        ((5, 3, 1), (6, 4, 0, 0)),
        ((0, 0, -2), (2, 2, -2, -2)),
        ((-4, 3, 2), (0, 4, -4 - 4 / 3, 0)),
        ((-5, -3, 1), (0, 0, -6, -4)),
        ((-1, -8, 2), (0, 0, -3, -10)),
        ((1, -8, 2), (1.5, 0, -1, -10)),
        ((0, 0, 0), (0, 0, 0, 0)),
    ],
)
def test_wood_and_armer_by_hand(moments, design):
    values = derived(np.array([0, 0, 0, *moments, 0, 0.0])[:, None], np.ones(1))
    assert [values[PEAKS.index(name), 0] for name in DESIGN] == approx(design)


def test_a_peak_inside_a_cell_is_found_exactly():
    """Under the load x, M = 2x/3 − x³/6."""
    result = strip(load=[{"pressure": "x"}])["default"]
    x = (4 / 3) ** 0.5
    for found in (result.extremes["mxx"], result.peaks["mxx"], result.peaks["mx_bottom"]):
        assert found["max"]["value"] == approx(2 * x / 3 - x**3 / 6, rel=1e-8)
        assert found["max"]["at"][0] == approx(x, abs=1e-4)
    assert 0.1 - 1e-9 <= result.peaks["shear"]["max"]["at"][1] <= 0.9 + 1e-9


@pytest.mark.mpi
def test_peaks_lie_on_the_rim_round_a_force():
    centre = np.array([0.43, 0.52])
    case = parhdg.Case(
        mesh={"rectangle": [1, 1], "divisions": [5, 5]},
        plate=PLATE,
        support=[{"kind": "clamped", "on": "outer"}],
        load=[{"force": 1, "at": centre.tolist()}],
        solver={"degree": 3},
    )
    result = parhdg.solve(case)["default"]
    angle = np.linspace(0, 2 * np.pi, 3001)
    rim = centre + 0.1 * np.column_stack([np.cos(angle), np.sin(angle)])
    grid = np.random.default_rng(0).random((3000, 2))
    values = result.at(np.vstack([rim, grid[np.hypot(*(grid - centre).T) > 0.1]]))._asdict()
    for name, sampled in values.items():
        size = abs(sampled).max()
        for end, sign in (("min", -1), ("max", 1)):
            peak = result.peaks[name][end]
            assert np.hypot(*(peak["at"] - centre)) > 0.1 - 1e-9
            assert sign * peak["value"] >= (sign * sampled).max() - 1e-4 * size, (name, end)
    assert result.peaks["deflection"]["max"]["value"] == approx(
        values["deflection"].max(), rel=1e-3
    )
    assert result.extremes["mxx"]["max"]["unbounded"]
    assert "unbounded" not in result.extremes["mxx"]["min"]


def test_what_has_no_value_is_null():
    """All of this plate is within a thickness of a free edge, and it has no isotropic stress."""
    plate = {"thickness": 0.6, "bending_stiffness": [9, 2, 0, 1], "shear_stiffness": [50, 40]}
    results = strip(plate=plate, load=[{"pressure": 1e-3}], probe=[{"name": "p", "at": [1, 0.5]}])
    assert np.isnan(results["default"].at([1, 0.5]).von_mises)
    found = json.loads(json.dumps(results.summary(), allow_nan=False))["results"]["default"]
    nothing = {"value": None, "at": None}
    assert found["peaks"]["shear"]["max"] == found["extremes"]["von_mises"]["max"] == nothing
    assert found["probes"]["p"]["von_mises"] is None
    assert found["peaks"]["mxx"]["max"]["value"] == approx(5e-4)


def test_an_envelope_names_what_governs():
    results = strip(
        load=[{"case": "down", "pressure": 2}, {"case": "up", "pressure": "-x"}],
        combinations={"both": {"down": 1, "up": 1}},
        envelopes={"design": ["down", "up", "both"]},
        section=[{"name": "mid", "line": [[1, 1], [1, 0]]}],
    )
    design = results.envelopes["design"]
    assert design == results.summary()["envelopes"]["design"]
    assert design["reactions"]["right"] == {
        "min": {"value": approx(-4 / 3), "result": "up"},
        "max": {"value": approx(2), "result": "down"},
    }
    assert design["sections"]["mid"]["shear"]["max"] == {
        "value": approx(0, abs=1e-8),
        "result": "down",
    }
    assert design["sections"]["mid"]["moment"]["min"] == {"value": approx(-0.5), "result": "up"}
    assert design["peaks"]["mxx"]["max"] == results["down"].peaks["mxx"]["max"] | {"result": "down"}
