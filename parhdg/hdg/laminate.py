"""The stiffness matrices of orthotropic and layered plates, in the x and y axes."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..model.material import Plate

_COUPLING = 1e-6  # relative; less than this is the round-off of typed thicknesses


def stiffnesses(plate: Plate) -> tuple[Floats, Floats]:
    """C (3, 3) on εxx + εyy, εxx − εyy and 2 εxy, and S (2, 2)."""
    angle = plate.angle or 0.0
    if plate.bending_stiffness:
        C, S = _turned(*plate.bending_stiffness, angle=angle), np.zeros((2, 2))
    else:
        stretching, coupling, C = layered(plate)
        if abs(coupling).max() > _COUPLING * abs(stretching).max() * plate.thickness:
            raise InputError(
                "these layers couple bending with stretching, which a plate without membrane "
                "action cannot carry. Make the lay-up symmetric about its middle."
            )
        S = plate.shear_factor * sum(
            (ply.thickness * _shear(ply.g13, ply.g23, angle + ply.angle) for ply in plate.layers),
            np.zeros((2, 2)),
        )
    return C, _shear(*plate.shear_stiffness, angle) if plate.shear_stiffness else S


def layered(plate: Plate) -> Floats:
    """(3, 3, 3) the layers' stiffness integrated with 1, z and z²."""
    faces = np.cumsum([0, *(ply.thickness for ply in plate.layers)])
    powers = np.arange(1, 4)[:, None]
    moments = np.diff((faces - faces[-1] / 2) ** powers, axis=1) / powers
    plies = []
    for ply in plate.layers:
        e1, e2 = np.array([ply.e1, ply.e2]) / (1 - ply.nu12**2 * ply.e2 / ply.e1)
        plies.append(_turned(e1, e2, ply.nu12 * e2, ply.g12, angle=(plate.angle or 0) + ply.angle))
    return np.tensordot(moments, plies, 1)


def _rotation(degrees: float) -> Floats:
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[c, -s], [s, c]])


def _turned(*moduli: float, angle: float) -> Floats:
    """Turning the axes leaves εxx + εyy alone, and turns the other two by twice the angle."""
    D11, D22, D12, D66 = moduli
    mean, half = (D11 + D22) / 4, (D11 - D22) / 4
    own = np.array([[mean + D12 / 2, half, 0], [half, mean - D12 / 2, 0], [0, 0, D66]])
    turn = np.eye(3)
    turn[1:, 1:] = _rotation(2 * angle)
    return turn @ own @ turn.T


def _shear(first: float, second: float, angle: float) -> Floats:
    return _rotation(angle) @ np.diag([first, second]) @ _rotation(angle).T
