"""Nastran's grids, brought from their local coordinate systems to the basic one."""

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from .contents import by_value
from .nastran_cards import Card


class Grids:
    def __init__(self, cards: list[Card]) -> None:
        default = next((card.integer(1, 0) for card in cards if card.name == "GRDSET"), 0)
        self.grids: dict[int, tuple[int, list[float]]] = {}  # system, coordinates
        self._systems: dict[int, tuple[Card, int]] = {}  # its card, and its first field there
        self._frames = {0: ("R", np.zeros(3), np.eye(3))}  # kind, origin, axes as rows
        for card in cards:
            if card.name == "GRID":
                grid = card.integer(1, default), card.reals(2, 3)
                label = card.integer(0)
                if label in self.grids and self.grids[label] != grid:
                    raise InputError(f"{card.where} defines GRID {label} again. Renumber it.")
                self.grids[label] = grid
            elif card.name[:5] in ("CORD1", "CORD2") and card.name[5:] in ("R", "C", "S"):
                for start in (0, 4) if card.name[4] == "1" and card.word(4) else (0,):
                    known, _ = self._systems.setdefault(card.integer(start), (card, start))
                    if (known.name, known.fields) != (card.name, card.fields):
                        raise InputError(f"{card.where} defines its system again. Renumber it.")
        self.local = np.reshape([point for _, point in self.grids.values()], (-1, 3))

    def points(self) -> Floats:
        """(grids, 3) in the basic system."""
        points = self.local.copy()
        for system, chosen in by_value(np.array([system for system, _ in self.grids.values()])):
            if system:
                points[chosen] = self._to_basic(system, points[chosen], ())
        return points

    def _to_basic(self, system: int, points: Floats, chain: tuple[int, ...]) -> Floats:
        """(n, 3) from (n, 3). `chain` holds the systems whose definition waits for this one."""
        if system not in self._frames:
            self._frames[system] = self._frame(system, chain)
        kind, origin, axes = self._frames[system]
        radius, theta, phi = points[:, 0], np.radians(points[:, 1]), np.radians(points[:, 2])
        if kind == "C":
            points = np.column_stack([radius * np.cos(theta), radius * np.sin(theta), points[:, 2]])
        elif kind == "S":
            ring = radius * np.sin(theta)
            points = np.column_stack(
                [ring * np.cos(phi), ring * np.sin(phi), radius * np.cos(theta)]
            )
        return origin + points @ axes

    def _frame(self, system: int, chain: tuple[int, ...]) -> tuple[str, Floats, Floats]:
        if system in chain or system not in self._systems:
            raise InputError(
                f"the coordinate system {system} is not defined by a CORD1 or CORD2 card, or "
                "depends on itself. Define it, or write the grids in the basic system."
            )
        card, start = self._systems[system]
        if card.name[4] == "2":
            given = [(card.integer(1, 0), card.reals(first, 3)) for first in (2, 5, 8)]
        else:
            labels = [card.integer(start + offset) for offset in (1, 2, 3)]
            if not all(label in self.grids for label in labels):
                raise InputError(f"{card.name} on {card.where} refers to a missing GRID. Add it.")
            given = [self.grids[label] for label in labels]
        origin, on_z, in_xz = (
            self._to_basic(parent, np.array([point]), (*chain, system))[0]
            for parent, point in given
        )
        z = on_z - origin
        y = np.cross(z, in_xz - origin)
        if len(card.fields) < 9 * (card.name[4] == "2") or not np.linalg.norm(y) > 0:
            raise InputError(
                f"{card.name} on {card.where} needs three points that are not on one line. "
                "Correct it."
            )
        axes = np.array([np.cross(y, z), y, z])
        return card.name[5], origin, axes / np.linalg.norm(axes, axis=1, keepdims=True)
