import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread
from output.bent_strip import exact, solved

import parhdg
from parhdg.output.plots.scale import Scale
from parhdg.output.raster import Raster


def coloured(path):
    """Which pixels are neither white nor grey."""
    return np.ptp(imread(path)[..., :3], axis=2) > 0.02


def test_the_raster_holds_the_exact_field(tmp_path):
    solution = solved(tmp_path)._solution
    raster = Raster(solution.solved.fields, solution.whole.bounds)
    moments = raster.sample(solution.factors["default"])["mxx"]
    assert moments.size <= 50_000
    assert abs(moments - exact(raster.x)["mxx"]).max() < 1e-8


def test_a_narrow_peak_does_not_set_the_scale():
    samples = np.linspace(-1, 1, 1000)
    peaked, smooth = Scale.fitting(samples, -1, 50, 50), Scale.fitting(samples, -1, 1.1, 1.1)
    assert (peaked.below, peaked.above, smooth.below, smooth.above) == (False, True, False, False)
    assert peaked.levels[-1] < 1.2
    assert smooth.levels[0] <= -1 and smooth.levels[-1] >= 1.1


@pytest.mark.parametrize(("value", "size"), [(0, 0), (0, 1), (5, 5)])
def test_round_off_gets_one_band(value, size):
    samples = value + size * np.linspace(-1e-12, 1e-12, 100)
    low, high = Scale.fitting(samples, samples[0], samples[-1], size).levels
    assert low < value < high


def test_a_hole_stays_blank_at_site_coordinates_and_the_users_style_is_kept(tmp_path):
    points = [[500_000 + x, 6_000_000 + y] for y in (0, 1, 3, 4) for x in (0, 1, 3, 4)]
    cells = [[p, p + 1, p + 5, p + 4] for p in (0, 1, 2, 4, 6, 8, 9, 10)]
    case = parhdg.Case(
        mesh={"points": points, "polygons": cells},
        plate={"thickness": 0.2, "youngs_modulus": 3e10, "poisson_ratio": 0.2},
        soil={"modulus": 1e7},
        load={"pressure": 1e4},
    )
    style = {"text.usetex": True, "text.parse_math": True, "figure.facecolor": "red"}
    with matplotlib.rc_context(style):
        parhdg.solve(case).write(tmp_path)
        assert {key: matplotlib.rcParams[key] for key in style} == style
    pixels = coloured(tmp_path / "default-deflection.png")
    columns = np.flatnonzero(pixels.any(axis=0))
    plate = pixels[:, columns[0] : columns[np.argmax(np.diff(columns) > 1)]]  # without the bar
    assert plate[plate.any(axis=1)].mean() == pytest.approx(12 / 16, abs=0.02)


@pytest.mark.parametrize("sides", ["[2000, 1]", "[2, 300]"])
def test_a_slender_plate_is_visible(tmp_path, sides):
    changes = f"mesh.rectangle={sides}", "section=[]", "plate.thickness=1"
    solved(tmp_path, *changes).write(tmp_path / "out")
    pixels = coloured(tmp_path / "out/default-deflection.png")
    assert max(pixels.shape) < 2000
    assert pixels.mean() > 0.03
