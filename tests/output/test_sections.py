import csv

import numpy as np
import pytest
from output.bent_strip import FORCE, exact, solved


def section(folder, line, *overrides):
    solved(folder, f"section.axis.line={line}", *overrides).write(folder / "out", plots=False)
    with (folder / "out/section-axis.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert {row.pop("result") for row in rows} == {"default"}
    return {key: np.array([float(row[key] or "nan") for row in rows]) for key in rows[0]}


def test_a_slanting_line_turns_the_moments_and_shears(tmp_path):
    got = section(tmp_path, [[0.5, 0.1], [1.3, 0.7]])  # cos = 0.8, sin = 0.6
    want = exact(got["x"])
    assert got["x"] == pytest.approx(0.5 + 0.8 * got["distance"])
    assert got["distance"][[0, -1]] == pytest.approx([0, 1])
    want.update(
        m_along=0.64 * want["mxx"],
        m_across=0.36 * want["mxx"],
        m_twist=-0.48 * want["mxx"],
        q_along=0.8 * want["qx"],
        q_across=-0.6 * want["qx"],
    )
    for name, values in want.items():
        assert got[name] == pytest.approx(values, rel=1e-6, abs=1e-7), name


def test_each_leg_has_its_own_direction(tmp_path):
    got = section(tmp_path, [[0, 0.2], [1.2, 0.2], [1.2, 1]])
    corner = np.isclose(got["distance"], 1.2)
    assert got["q_along"][corner] == pytest.approx([FORCE, 0], abs=1e-7)
    assert got["distance"][-1] == pytest.approx(2)


def test_holes_and_the_outside_are_gaps_and_take_no_samples_from_the_plate(tmp_path):
    points = [[x, y] for y in range(4) for x in range(4)]
    cells = [[p, p + 1, p + 5, p + 4] for p in (0, 1, 2, 4, 6, 8, 9, 10)]
    ring = f"mesh={{ points = {points}, polygons = {cells} }}"
    got = section(tmp_path, [[-500, 1.5], [500, 1.5]], ring)
    x, gap = got["x"], np.isnan(got["deflection"])
    assert gap[(x < -0.01) | (abs(x - 1.5) < 0.49) | (x > 3.01)].all()
    on_plate = abs(abs(x - 1.5) - 1) <= 0.5
    assert on_plate.sum() > 200
    assert not gap[on_plate].any()
