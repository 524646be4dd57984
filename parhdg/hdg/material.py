"""A plate's stiffnesses, cell by cell."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True)
class Material:
    """Each field is an array (cells,)."""

    thickness: Floats
    youngs_modulus: Floats
    poisson_ratio: Floats
    shear_factor: Floats
    density: Floats

    @classmethod
    def uniform(
        cls, cells: int, thickness: float, youngs_modulus: float, poisson_ratio: float
    ) -> "Material":
        values = (thickness, youngs_modulus, poisson_ratio, 5 / 6, 0.0)
        return cls(*(np.full(cells, float(value)) for value in values))

    def __getitem__(self, cells: Ints) -> "Material":
        return Material(*(values[cells] for values in vars(self).values()))

    @property
    def Et3(self) -> Floats:
        """E t³, the scale of the stabilisation."""
        return self.youngs_modulus * self.thickness**3

    @property
    def D(self) -> Floats:
        """The bending stiffness."""
        return self.Et3 / (12 * (1 - self.poisson_ratio**2))

    @property
    def twisting(self) -> Floats:
        """D (1 − ν) / 2."""
        return self.Et3 / (24 * (1 + self.poisson_ratio))

    @property
    def S(self) -> Floats:
        """The shear stiffness."""
        modulus = self.youngs_modulus / (2 * (1 + self.poisson_ratio))
        return self.shear_factor * self.thickness * modulus
