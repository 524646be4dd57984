"""A plate's stiffnesses, cell by cell."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..model.material import Plate
from . import laminate

_SCALARS = 8  # the fields of `Material` before its tensors


@dataclass(frozen=True)
class Material:
    """Each field has a row for each cell. Anisotropic D, twisting and S are means over angle."""

    thickness: Floats
    D: Floats  # the bending stiffness
    twisting: Floats  # D (1 − ν) / 2
    S: Floats  # the shear stiffness
    layer: Floats  # the thickness as the boundary layer feels it: t itself, if isotropic
    density: Floats
    expansion: Floats
    isotropic: Flags
    # These three are None if all cells are isotropic.
    C: Floats | None = None  # (cells, 3, 3) on εxx + εyy, εxx − εyy and 2 εxy
    shear: Floats | None = None  # (cells, 2, 2)
    stretching: Floats | None = None  # (cells, 3, 3) like C, for forces in the plane

    @classmethod
    def of(cls, plate: Plate) -> "Material":
        """One cell of this material."""
        t, E, nu = np.float64(plate.thickness), plate.youngs_modulus, plate.poisson_ratio
        tensors = []
        with np.errstate(all="ignore"):  # `bind` refuses what overflows
            if E is None or nu is None:
                C, shear = tensors = list(laminate.stiffnesses(plate))
                twisting, S = (
                    (C[1, 1] + C[2, 2]) / 2,
                    np.sqrt(shear[0, 0])
                    * np.sqrt(shear[1, 1] - shear[0, 1] * (shear[0, 1] / shear[0, 0])),
                )
                D, layer = C[0, 0] + twisting, np.sqrt(10 * twisting / S)
                tensors.append(laminate.layered(plate)[0] if plate.layers else 12 / t**2 * C)
            else:
                D, twisting = E * t**3 / (12 * (1 - nu**2)), E * t**3 / (24 * (1 + nu))
                S, layer = plate.shear_factor * t * E / (2 * (1 + nu)), t
        extras = plate.density or 0.0, plate.thermal_expansion or 0.0, not tensors
        return cls(*(np.array([value]) for value in (t, D, twisting, S, layer, *extras, *tensors)))

    @classmethod
    def uniform(
        cls, cells: int, thickness: float, youngs_modulus: float, poisson_ratio: float
    ) -> "Material":
        plate = Plate(
            thickness=thickness, youngs_modulus=youngs_modulus, poisson_ratio=poisson_ratio
        )
        return cls.of(plate)[np.zeros(cells, int)]

    @classmethod
    def joined(cls, parts: Sequence["Material"]) -> "Material":
        rows = [list(vars(part).values())[:_SCALARS] for part in parts]
        if any(part.C is not None for part in parts):
            rows = [
                [*row, *part.tensors(), part.in_plane()]
                for row, part in zip(rows, parts, strict=True)
            ]
        return cls(*map(np.concatenate, zip(*rows, strict=True)))

    def __getitem__(self, cells: Ints) -> "Material":
        plain = self.C is None or self.isotropic[cells].all()
        return Material(
            *(values[cells] for values in list(vars(self).values())[: _SCALARS if plain else None])
        )

    @property
    def Et3(self) -> Floats:
        """E t³, the scale of the stabilisation."""
        return 48 * self.twisting * (1 - self.twisting / self.D)

    @property
    def moduli(self) -> Floats:
        """(cells, 3) the diagonal of an isotropic C."""
        return np.stack([self.D - self.twisting, self.twisting, self.twisting], axis=1)

    def tensors(self) -> tuple[Floats, Floats]:
        """C and the shear stiffness as matrices, of isotropic cells too."""
        if self.C is None or self.shear is None:
            return self.moduli[:, :, None] * np.eye(3), self.S[:, None, None] * np.eye(2)
        return self.C, self.shear

    def in_plane(self) -> Floats:
        """(cells, 3, 3) the membrane's stiffness. Without layers, the section is taken as solid."""
        if self.stretching is None:
            return 12 / self.thickness[:, None, None] ** 2 * self.tensors()[0]
        return self.stretching

    def along(self, tangent: Floats) -> tuple[Floats, Floats]:
        """(cells, m) the twisting and shear stiffness of a layer along tangents (cells, m, 2).

        The bending moment and the shear across an edge have no layer, so both are left free.
        """
        if self.C is None or self.shear is None:
            ones = np.ones(tangent.shape[:2])
            return self.twisting[:, None] * ones, self.S[:, None] * ones
        x, y = np.moveaxis(tangent, 2, 0)
        across = np.stack([np.ones_like(x), y * y - x * x, -2 * x * y], axis=2)
        twist = np.stack([np.zeros_like(x), 2 * x * y, y * y - x * x], axis=2)
        nn, nt, tt = (
            ((u @ self.C) * v).sum(axis=2)
            for u, v in ((across, across), (across, twist), (twist, twist))
        )
        return tt - nt * (nt / nn), 1 / ((tangent @ np.linalg.inv(self.shear)) * tangent).sum(
            axis=2
        )
