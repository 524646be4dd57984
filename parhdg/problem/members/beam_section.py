"""A beam's stiffnesses and mass, from its keys."""

from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...model.case import Beam, Plate


class BeamSection(NamedTuple):
    bending: float
    shear: float
    torsion: float
    mass: float  # per length


def beam_section(beam: Beam, plate: Plate, slab: float) -> BeamSection:
    """`slab` is the plate's thickness along it. A T leaves out what the plate has already."""
    derived = BeamSection(0.0, np.inf, 0.0, 0.0)
    if beam.width and beam.depth:
        E = beam.youngs_modulus or plate.youngs_modulus
        nu = plate.poisson_ratio if beam.poisson_ratio is None else beam.poisson_ratio
        if E is None or nu is None:
            raise InputError(
                "on an anisotropic plate, a beam needs its own youngs_modulus and poisson_ratio."
            )
        b, d, G = beam.width, beam.depth, E / (2 * (1 + nu))
        area, inertia = b * d, b * d**3 / 12
        if beam.flange:
            if d <= slab:
                raise InputError(f"a T's depth includes the slab, so it must exceed {slab:g}.")
            area, flange = b * (d - slab), beam.flange * slab
            inertia = area * (d - slab) ** 2 / 12 + area * flange / (area + flange) * (d / 2) ** 2
        mass = area * (beam.density or plate.density or 0.0)
        derived = BeamSection(E * inertia, 5 / 6 * G * b * d, G * _torsion_constant(b, d), mass)
    given = beam.bending_stiffness, beam.shear_stiffness, beam.torsional_stiffness, beam.mass
    return BeamSection(*(a if b is None else b for a, b in zip(derived, given, strict=True)))


def _torsion_constant(width: float, depth: float) -> float:
    """Saint-Venant's series for a rectangle."""
    short, long = sorted((width, depth))
    odd = np.arange(1, 400, 2.0)
    series = (np.tanh(odd * np.pi * long / (2 * short)) / odd**5).sum()
    return long * short**3 * (1 / 3 - 64 / np.pi**5 * short / long * series)
