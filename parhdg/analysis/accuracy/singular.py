"""The error that singular points send to other cells.

An error of energy ε² within s of a point has the energy density ε² (s/d)^(2λ) / d² at a distance d.
"""

import numpy as np

from ... import parallel
from ...arrays import Floats, Ints
from ...plan.segments import as_points
from .step import Step, exponents, smallest_cell

_ENTRIES = 2_000_000  # of the table of distances that is held at once


def sent_by_singular_points(step: Step) -> tuple[Floats, Ints, Floats]:
    """Collective. (cells, results, kinds) a bound, and (cells,) the point that sends the most.

    Last comes (cells,) the share of it that would be left with the smallest cells at that point.
    """
    mesh, material, singular = step.part.mesh, step.part.material, step.part.whole.singular
    found = np.zeros((mesh.cell_count, len(step.names), 4))
    source = np.zeros(mesh.cell_count, int)
    if not len(singular):
        return found, source, np.zeros(len(source))
    (point, cell), sizes = step.touching, np.sqrt(2 * mesh.areas)
    errors, reach = np.zeros((len(singular), len(step.names))), np.zeros(len(singular))
    np.add.at(errors, point, (step.weight[cell, None] * step.jumps.plain[cell]) ** 2)
    np.maximum.at(reach, point, sizes[cell])
    errors, reach = np.sqrt(parallel.total(step.comm, errors)), step.largest(reach)
    typical = (errors / errors.max(axis=0).clip(1e-300)).max(axis=1)
    corners = as_points(mesh.points[mesh.vertices])
    blocks = 1 + len(corners) * len(singular) // _ENTRIES
    for cells in np.array_split(np.arange(mesh.cell_count), blocks) if len(corners) else ():
        starts = np.cumsum(mesh.sizes[cells]) - mesh.sizes[cells]
        distance = abs(corners[mesh.sides_of(cells), None] - as_points(singular.points))
        distance = np.maximum(np.minimum.reduceat(distance, starts), reach.clip(1e-300))
        bending, thickness = material.D[cells, None], material.thickness[cells, None]
        moment = np.sqrt(bending) * (reach / distance) ** exponents(singular) / distance / 2
        units = distance**2 / bending, distance / bending, 1, 2 / np.maximum(distance, thickness)
        found[cells] = np.stack([(moment * unit) @ errors for unit in units], axis=2)
        source[cells] = (moment * typical).argmax(axis=1)
    lasting = (smallest_cell(step.part.whole.bounds) / reach.clip(1e-300)).clip(max=1)
    return found, source, (lasting ** (2 * exponents(singular)))[source]
