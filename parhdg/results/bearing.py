"""How the plate bears on its line supports: the terms of `reactions`, edge by edge."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..hdg import forms
from ..hdg.beam import derivative
from ..hdg.cells import Cells
from ..hdg.quadrature import legendre
from ..hdg.vector import MEMBERS, P, R, W
from ..parallel import Comm
from ..plan.curves import SMALL_TURN
from ..problem.kinds import Kind
from .solved import Solved

_STRAIGHT_ON = np.cos(SMALL_TURN)


class Forces(NamedTuple):
    """Along edges, or at points. A place may occur more than once."""

    reaction: Ints  # (n,) or -1
    place: Floats  # (n, 2, 2) in the edge's own direction; or (n, 2)
    force: Floats  # (n, k, columns) per length, as a Legendre series; or (n, columns)


def bearing(solved: Solved) -> tuple[Forces, Forces]:
    """Collective. The forces along edges and those at points, on all ranks."""
    lines, points = zip(_of_plate(solved), *_of_members(solved), strict=True)
    return _gathered(solved.members.comm, lines), _gathered(solved.members.comm, points)


def _gathered(comm: Comm, parts: tuple[Forces, ...]) -> Forces:
    every = [part for theirs in comm.allgather(parts) for part in theirs]
    return Forces(*map(np.concatenate, zip(*every, strict=True)))


def _edges(solved: Solved, sides: Ints) -> Floats:
    segments = solved.members.mesh.segments(sides)
    return np.where(solved.members.forward[sides, None, None], segments, segments[:, ::-1])


def _of_plate(solved: Solved) -> tuple[Forces, Forces]:
    """−Q·n, and the load that stands right on the support."""
    to, unknowns, k = solved.members, solved.vector, solved.vector.batches.degree
    rim = np.flatnonzero(to.conditions.kind != Kind.INTERIOR)
    line = np.empty((len(rim), k, unknowns.columns))
    p = np.empty((len(rim), 2, unknowns.columns))
    for number, at, rows, side in to.in_batches(rim):
        batch, e = to.batches[number], np.arange(len(rows))[:, None]
        of, traces = batch.cells, batch.cells.scalar_traces(side)
        cells = Cells(of.corners[rows], of.direction[rows], k, of.modes - 1)
        flux = forms.a(cells, batch.material[rows])[e, traces] @ unknowns[R, number][rows]
        trace = forms.attached_trace(of, batch.sides, rows, side) @ unknowns[P, number][rows]
        direction = of.direction[rows, side, None]
        total = solved.applied[W, number][rows[:, None], traces] - flux
        total -= direction[..., None] * (derivative(k + 1)[:k, :k] @ trace)
        line[at] = total / of.length[rows, side, None, None]
        p[at] = legendre(0.5 + direction * [-0.5, 0.5], k) @ trace
    forces, apart = _steps(solved, rim, p)
    spread = (forces * ~apart[..., None]).sum(axis=1)
    line[:, 0] += spread / to.mesh.lengths(rim)[:, None]
    reaction = np.where(to.conditions.held[rim], to.conditions.reaction[rim], -1)
    ends = Forces(reaction[apart.nonzero()[0]], to.mesh.segments(rim)[apart], forces[apart])
    return Forces(reaction, _edges(solved, rim), line), ends


def _steps(solved: Solved, rim: Ints, p: Floats) -> tuple[Floats, np.ndarray]:
    """(sides, 2, columns) the force from p's step at each end, and which are true point forces.

    Those stand where a loose side ends or turns a corner. The other steps are the mesh's error.
    """
    to, mesh, at = solved.members, solved.members.mesh, solved.members.conditions[rim]
    keys = to.conditions.cut_vertex[np.column_stack([rim, mesh.following[rim]])]
    along = np.diff(mesh.segments(rim), axis=1)[:, 0] / mesh.lengths(rim)[:, None]
    parts = zip(*to.comm.allgather((keys, p, along, at.loose | at.run, at.kind)), strict=True)
    all_keys, all_p, all_along, loose, kind = map(np.concatenate, parts)
    forces, apart = np.empty_like(p), np.empty(keys.shape, bool)
    for end, weight in enumerate((at.weight_before, at.weight_after)):
        order = np.argsort(all_keys[:, 1 - end])
        other = order[np.searchsorted(all_keys[order, 1 - end], keys[:, end])]
        forces[:, end] = (1 - 2 * end) * (1 - weight[:, None]) * (all_p[other, 1 - end] - p[:, end])
        turns = (along * all_along[other]).sum(axis=1) < _STRAIGHT_ON
        apart[:, end] = (at.loose | loose[other]) & (turns | (at.kind != kind[other]))
    return forces, apart


def _of_members(solved: Solved) -> Iterator[tuple[Forces, Forces]]:
    """Those of springs, of beams that lie on walls, and of beams' ends."""
    to, unknowns = solved.members, solved.vector
    for term in to.terms:
        batch, parts = to.batches[term.batch], list(term.parts())
        (field, traces, own), (_, members, rest) = parts[0], parts[-1]
        if field != W or not len(traces) or traces.min() < batch.cells.n:
            continue
        side = (traces[:, 0] - batch.cells.n) // batch.cells.k
        sides, length = batch.side_numbers[term.rows, side], batch.cells.length[term.rows, side]
        w = unknowns[W, term.batch][term.rows[:, None], traces]
        forces = term.matrix @ np.hstack([w, unknowns[MEMBERS, 0][0, members]])
        line = forces[:, own] / length[:, None, None]
        spring = members.shape[1] == 1  # on its ground; a beam's first two are its ends
        shared = to.reactions[members[:, : 0 if spring else 2]]
        entry, end, _ = found = np.nonzero(shared >= 0)
        points = to.mesh.segments(sides)[entry, end]
        reaction = to.reactions[members[:, 0], 0] if spring else to.conditions.reaction[sides]
        if not spring:
            reaction = np.where(to.conditions.held[sides], reaction, -1)
        yield (
            Forces(reaction, _edges(solved, sides), line if spring else -line),
            Forces(shared[found], points, -forces[entry, rest.start + end] / 2),
        )
