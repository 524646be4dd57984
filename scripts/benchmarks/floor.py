"""The benchmarks' floor: a slab with free edges, on a square grid of elastic pads. Units are SI."""

import numpy as np

BAY, PAD = 6.0, 0.4  # each bay has a pad at its centre
THICKNESS, YOUNGS_MODULUS, POISSON_RATIO = 0.25, 33e9, 0.2
SOIL, PRESSURE = 1e10, 1e4
DIVISIONS = 15  # of a bay: the fewest that follow the pads
_JITTER = 0.15  # of a division, so that no two cells are alike


def mesh(bays: int, divisions: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Points (p, 2), triangles (c, 3), and (c,) which of those are on a pad."""
    count, step = bays * divisions, BAY / divisions
    grid = step * np.indices((count + 1, count + 1)).reshape(2, -1).T

    def on_pad(points: np.ndarray) -> np.ndarray:
        return (abs(points % BAY - BAY / 2) < PAD / 2 + step / 100).all(axis=1)

    stays = on_pad(grid) | (abs(grid - bays * BAY / 2) > (bays * BAY - step) / 2).any(axis=1)
    moves = np.random.default_rng(0).uniform(-_JITTER, _JITTER, grid.shape) * ~stays[:, None]
    corner = np.arange(len(grid)).reshape(count + 1, -1)[:-1, :-1].reshape(-1, 1)
    cells = np.vstack(
        [corner + np.array(row) for row in ([0, count + 1, count + 2], [0, count + 2, 1])]
    )
    return grid + step * moves, cells, on_pad(grid[cells].mean(axis=1))


def samples(bays: int) -> np.ndarray:
    """(2000, 2) the places at which the moments are compared."""
    return np.random.default_rng(1).uniform(0, bays * BAY, (2000, 2))
