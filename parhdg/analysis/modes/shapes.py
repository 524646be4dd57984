"""Mode shapes whose scale, sign and, within a multiple eigenvalue, choice are fixed by rule."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count as counting

import numpy as np

from ... import parallel
from ...arrays import Floats
from ...errors import InputError
from ...hdg.vector import ROTATION, Vector, W
from ...linalg.eigen import SAME
from ...parallel import Comm
from ...results import recover
from ...results.fields import Fields, Patch
from ..operator import Operator
from .pairs import Pairs

_FAINT = 1e-3  # a share of a mode, or a difference of two peaks, that decides nothing


@dataclass
class Shapes:
    fields: Fields
    unknowns: Vector
    turn: Floats  # (pairs, modes) each mode as a sum of the pairs
    cut: bool  # the last eigenvalue has more modes than were asked for

    @property
    def weights(self) -> Floats:
        """(modes,) the second form, of each with itself."""
        return (self.turn**2).sum(axis=0)


def shapes(
    operator: Operator, pairs: Pairs, values: Floats, count: int, key: str, lead: Floats | None
) -> Shapes:
    """Collective. Of the modes of one of `values`, the first takes all of `lead` (pairs,)."""
    if len(values) < count:
        raise InputError(
            f"{key}.modes: this mesh has only {len(values)} modes at this degree, not {count}. "
            "Refine it, or ask for fewer."
        )
    turn = np.eye(len(values))
    starts = np.flatnonzero(np.diff(values) > SAME * values[1:]) + 1
    for equal in np.split(np.arange(len(values)), starts):
        if equal[0] < count:
            own = pairs.unknowns @ turn[:, equal]
            turn[np.ix_(equal, equal)] = _aligned(
                operator, own, None if lead is None else lead[equal]
            )
    turn = operator.comm.bcast(turn[:, :count])
    unknowns = pairs.unknowns @ turn
    patches = [recover.patch(unknowns, number) for number in range(len(operator.batches))]
    scale = 1 / _peaks(operator.comm, patches, count)
    for patch in patches:
        patch.coefficients *= scale
    fields = Fields(operator.comm, operator.part.mesh, operator.batches.layout, patches)
    cut = count < len(values) and count not in starts
    return Shapes(fields, unknowns @ np.diag(scale), turn * scale, cut)


def _aligned(operator: Operator, unknowns: Vector, lead: Floats | None) -> Floats:
    """An orthogonal matrix: each probe in turn takes what it can of the modes that are left."""
    chosen = np.zeros((unknowns.columns, 0))
    for probe in _probes(operator, unknowns, lead):
        probe = probe - chosen @ (chosen.T @ probe)
        if (size := np.linalg.norm(probe)) > _FAINT:
            chosen = np.column_stack([chosen, probe / size])
        if chosen.shape[1] == unknowns.columns:
            break
    return chosen


def _probes(operator: Operator, unknowns: Vector, lead: Floats | None) -> Iterator[Floats]:
    """Each is (columns,), of size 1 or so: `lead`, then the moments of w with x and y, then noise.

    They follow the cells' places, and not their numbers, so they are the same on any ranks.
    """
    if lead is not None:
        yield lead
    comm, whole = operator.comm, operator.part.whole
    middle, own, places = (whole.bounds[:2] + whole.bounds[2:]) / 2, [], []
    for number, batch in enumerate(operator.batches):
        n, half = batch.cells.n, batch.material.thickness[:, None, None] / 2
        own.append(
            np.hstack([unknowns[W, number][:, :n], half * unknowns[ROTATION, number][:, : 2 * n]])
        )
        places.append((batch.cells.basis.centre - middle) / whole.extent)
    zero = np.zeros(unknowns.columns)
    size = np.sqrt(parallel.total(comm, sum(((u**2).sum(axis=(0, 1)) for u in own), zero)))
    for step in counting():
        total = zero.copy()
        for batch, u, at in zip(operator.batches, own, places, strict=True):
            if step < 2:
                total += (at[:, step] * np.sqrt(batch.cells.area / whole.area)) @ u[:, 0]
            else:
                phase = (
                    step * (at @ [1237.1, 2713.3])[:, None] + step**1.5 * np.arange(u.shape[1]) ** 2
                )
                total += np.tensordot(np.cos(phase), u, 2)
        yield parallel.total(comm, total) / size


def _peaks(comm: Comm, patches: list[Patch], count: int) -> Floats:
    """(modes,) the largest displacement with its sign: w, or if it is more, θ t/2 at a face."""

    def ends(patch: Patch, rows: np.ndarray | slice, order: int) -> Floats:
        """(rows, up|down|along, modes)"""
        values = patch.basis[rows].values(patch.lattice(rows, order))
        w, rx, ry = (values @ patch.coefficients[rows, :, field] for field in range(3))
        along = np.hypot(rx, ry).max(axis=1) * patch.thickness[rows, None] / 2
        return np.stack([w.max(axis=1), -w.min(axis=1), along], axis=1)

    def greatest(parts: list[Floats]) -> Floats:
        own = np.concatenate([np.zeros((1, 3, count)), *parts]).max(axis=0)
        return np.max(comm.allgather(own), axis=0)

    rough = [ends(patch, slice(None), patch.basis.degree) for patch in patches]
    top, fine = greatest(rough).max(axis=0), []
    for patch, found in zip(patches, rough, strict=True):
        reach = found.max(axis=1) + (found[:, 0] + found[:, 1]) / 2  # w may bulge between points
        if len(rows := np.flatnonzero((reach >= top * (1 - 1e-9)).any(axis=1))):
            fine.append(ends(patch, rows, 24 // patch.basis.degree * patch.basis.degree))
    up, down, along = greatest(fine)
    return np.where(down > (1 + _FAINT) * up, -1, 1) * np.max([up, down, along], axis=0)
