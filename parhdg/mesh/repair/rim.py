"""The boundary sides of a draft, and the places where they come close to one another."""

from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Flags, Floats, Ints
from .draft import Draft, project

NEAR = 0.01  # of a side's length: a gap this narrow is worth a remark


class Approach(NamedTuple):
    """One end of side `other`, seen from side `side`. Each is (pairs,)."""

    side: Ints
    other: Ints
    point: Ints
    along: Floats
    left: Floats
    gap: Floats  # from the point to the nearest point of the side
    reach: Floats
    inner: Flags  # the point lies on the side, clear of both its ends


class Rim:
    """Sides are numbered here by their place in `draft.boundary`."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.cells = draft.cell_of[draft.boundary]
        self.tails, self.heads = draft.vertices[draft.boundary], draft.heads[draft.boundary]
        self.start, self.end = draft.points[self.tails], draft.points[self.heads]
        self.length = np.linalg.norm(self.end - self.start, axis=1)
        self.tangent = (self.end - self.start) / self.length[:, None]
        self.reach = np.minimum(draft.reach[self.tails], draft.reach[self.heads])
        margin = np.maximum(self.reach, NEAR * self.length)[:, None]
        low, high = np.minimum(self.start, self.end), np.maximum(self.start, self.end)
        boxes = shapely.linestrings(np.stack([low - margin, high + margin], axis=1))
        self.tree = shapely.STRtree(boxes)
        first, second = self.tree.query(boxes)
        self.pairs = first[first != second], second[first != second]

    def approaches(self, ends: Ints) -> Approach:
        """For each ordered pair of nearby sides, the second's end in `ends` (tails or heads)."""
        side, other = self.pairs
        point = ends[other]
        along, left, length = project(self.draft.points[point], self.start[side], self.end[side])
        gap = np.hypot(along - np.clip(along, 0, length), left)
        reach = np.minimum(self.reach[side], self.draft.reach[point])
        inner = (gap <= reach) & (along > reach) & (along < length - reach)
        return Approach(side, other, point, along, left, gap, reach, inner)
