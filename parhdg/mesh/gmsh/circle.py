"""The chords that stand for a circle about the origin, with a vertex wherever a line meets it."""

import math

import numpy as np

from ...arrays import Floats
from .arrangement import SNAP
from .grading import size_at

MIN_CHORDS = 48
_TURN = 2 * math.pi


def clip_to_disk(segments: Floats, radius: float) -> Floats:
    """The parts of the segments inside the circle. An end that all but reaches it is put on it."""
    start, step = segments[:, 0], segments[:, 1] - segments[:, 0]
    square = (step * step).sum(axis=1)
    nearest = -(start * step).sum(axis=1) / square
    distance = np.linalg.norm(start + nearest[:, None] * step, axis=1)
    half = np.sqrt(np.maximum(radius**2 - distance**2, 0) / square)
    shares = np.stack([nearest - half, nearest + half], axis=1).clip(0, 1)
    ends = start[:, None] + shares[:, :, None] * step[:, None]
    ends = np.where(shares[:, :, None] == 1, segments[:, 1:], ends)
    ends = ends[(shares[:, 0] < shares[:, 1]) & (distance < radius - 4 * SNAP)]
    radii = np.linalg.norm(ends, axis=2)
    close = (radii > radius - 2 * SNAP) & (np.abs(radii - radius) > 1e-14)
    ends[close] *= radius / radii[close, None]
    return ends


def anchors_of(lines: Floats, marks: Floats, radius: float, chord: float) -> Floats:
    """(anchors, 2) the points of the circle that must be vertices, counter-clockwise.

    They are the ends of clipped lines and marks; a point beyond each end or middle of a line that
    a chord might cut off; and the points on the axes, where no other is near.
    """
    ends = np.concatenate([lines, marks]).reshape(-1, 2)
    anchors = ends[np.linalg.norm(ends, axis=1) > radius - SNAP]
    inner = np.concatenate([lines.reshape(-1, 2), lines.mean(axis=1)])
    radii = np.linalg.norm(inner, axis=1)
    near = (radii > radius - chord**2 / (4 * radius)) & (radii <= radius - SNAP)
    anchors = np.concatenate([anchors, inner[near] * (radius / radii[near, None])])
    axes = radius * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    gaps = np.linalg.norm(axes[:, None] - anchors, axis=2).min(axis=1, initial=np.inf)
    anchors = np.concatenate([anchors, axes[gaps > chord]])
    anchors = anchors[np.argsort(np.arctan2(anchors[:, 1], anchors[:, 0]))]
    return anchors[np.linalg.norm(anchors - np.roll(anchors, 1, axis=0), axis=1) > SNAP]


def chord_ring(anchors: Floats, radius: float, chord: float, sources: Floats) -> Floats:
    """The anchors, and points between them that are as far apart as the cell size allows."""
    starts = np.arctan2(anchors[:, 1], anchors[:, 0])
    ring = []
    for anchor, start, end in zip(anchors, starts, [*starts[1:], starts[0] + _TURN], strict=True):
        angles = [start]  # in steps of a quarter of the local size
        while angles[-1] < end:
            local = size_at(_on_circle(np.array(angles[-1]), radius), sources, chord)
            angles.append(angles[-1] + local / (4 * radius))
        steps = np.arange(len(angles))
        total = np.interp(end, angles, steps)
        count = max(1, math.ceil(total / 4 - 1e-6))
        between = np.interp(np.arange(1, count) * total / count, steps, angles)
        ring += [anchor[None], _on_circle(between, radius)]
    return np.concatenate(ring)


def _on_circle(angles: Floats, radius: float) -> Floats:
    return radius * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
