"""The local forms a, A, b and c, the stages' right-hand sides, and the fields Q and M.

docs/method.md states them. A form is an array (cells, test, trial) on the unknowns that `cells`
describes. Fields are arrays (cells, unknowns, load cases).
"""

from dataclasses import dataclass

import numpy as np

from .. import kernel
from ..arrays import Flags, Floats, Ints
from .cells import Cells
from .dense import inner, transposed
from .material import Material


@dataclass(frozen=True)
class Sides:
    """Where b and c depart from their plain form. Each field is an array (cells, m)."""

    loose: Flags  # p may have a boundary layer here
    curved: Flags  # loose, and a chord of a curve: only the mean of p̂ acts on θ̂·τ
    hard: Flags  # curved, with θ̂·τ held in the mean: p̂ is then that condition's multiplier

    @classmethod
    def plain(cls, cells: Cells) -> "Sides":
        none = np.zeros((cells.count, cells.sides), bool)
        return cls(none, none, none)


def _energy(operator: Floats, weights: Floats, trace: Floats, penalty: Floats) -> Floats:
    """(weights operator u, operator v) + ⟨penalty (trace u − û), trace v − v̂⟩

    `operator` (cells, rows, unknowns) and `trace` (cells, traces, the cell's own unknowns) each
    have a weight for each row.
    """
    if kernel.library:
        return kernel.energy(operator, weights, trace, penalty)
    own, weighted = trace.shape[2], penalty[..., None] * trace
    form = inner(operator, weights[..., None] * operator)
    form[:, :own, :own] += inner(trace, weighted)
    form[:, own:, :own] -= weighted
    form[:, :own, own:] = transposed(form[:, own:, :own])
    np.einsum("cii->ci", form)[:, own:] += penalty
    return form


def _rows(operator: Floats) -> Floats:
    """(cells, components, rows, columns) as (cells, components × rows, columns)."""
    return operator.reshape(len(operator), -1, operator.shape[-1])


def gradient(cells: Cells) -> Floats:
    """G, as (cells, 2 × low, unknowns)."""
    return _rows(cells.G)


def _turned(gradient: Floats) -> Floats:
    """curl = (∂y, −∂x), from a gradient (cells, 2, rows, columns)."""
    return np.concatenate([gradient[:, 1], -gradient[:, 0]], axis=1)


def _times(tensor: Floats, field: Floats) -> Floats:
    """A matrix (cells, i, i) times the components of (cells, i × rows, columns)."""
    return (tensor @ field.reshape(*tensor.shape[:2], -1)).reshape(field.shape)


def _root(tensor: Floats, scale: Floats) -> Floats:
    """R with scale RᵀR = tensor, which turns an anisotropic form into a sum of squares."""
    return transposed(np.linalg.cholesky(tensor / scale[:, None, None]))


def stiffened(material: Material, vector: Floats) -> Floats:
    """S times a vector (cells, 2 × rows, columns)."""
    if material.shear is None:
        return material.S[:, None, None] * vector
    return _times(material.shear, vector)


def a(cells: Cells, material: Material) -> Floats:
    """(S G u, G v) + S/h ⟨Πu − û, Πv − v̂⟩"""
    S = material.S[:, None]
    penalty = cells.per_mode(S * cells.length / cells.h[:, None], cells.k)
    G = gradient(cells)
    if material.shear is not None:
        G = _times(_root(material.shear, material.S), G)
    return _energy(G, S, cells.projection(cells.k), penalty)


def A(cells: Cells, material: Material) -> Floats:
    """(C sym Gθ, sym Gφ) + E t³/h ⟨Πθ − θ̂, Πφ − φ̂⟩"""
    strain, moduli = _rows(cells.strain()), np.repeat(material.moduli, cells.low, axis=1)
    if material.C is not None:
        strain, moduli = _times(_root(material.C, material.D), strain), material.D[:, None]
    penalty = cells.per_mode((material.Et3 / cells.h)[:, None] * cells.length, 2 * cells.modes)
    return _energy(strain, moduli, cells.rotation_trace(), penalty)


def b(cells: Cells, sides: Sides) -> Floats:
    """−(φ, curl^k q), with rows for φ and columns for q.

    A loose side adds ⟨Π(φ − φ̂)·τ, Πq − q̂⟩, and a curved one subtracts ⟨φ̂·τ, q̂ − mean q̂⟩.
    """
    n, k, count = cells.n, cells.k, cells.sides
    form = np.zeros((cells.count, cells.rotations, cells.scalars))
    form[:, : 2 * n] = -_turned(cells.higher_gradient())
    if not sides.loose.any():
        return form
    first = np.tile(np.arange(k) == 0, count)
    along = ((2 * np.arange(count)[:, None] + 1) * cells.modes + np.arange(k)).ravel()  # Πθ̂·τ
    loose = cells.per_mode(sides.loose, k)
    measure = cells.per_mode(cells.length * cells.direction, k) * loose
    tested = measure[..., None] * cells.projection(k)
    form[:, : 2 * n, :n] += inner(cells.rotation_trace()[:, along], tested)
    form[:, 2 * n + along, :n] = -tested
    # The terms in φ and q̂ cancel. Round-off left in their place would swamp c, of order t².
    form[:, : 2 * n, n:] *= ~loose[:, None]
    acts = first | ~cells.per_mode(sides.curved, k)
    form[:, 2 * n + along, n + np.arange(count * k)] = measure * acts
    return form


def p_penalty(cells: Cells, material: Material, sides: Sides) -> Floats:
    """(cells, m) length × (h + t²/h)/(E t³).

    A loose side has the layer's own compliance instead, until the cells resolve that layer.
    """
    h, t, Et3 = cells.h[:, None], material.layer[:, None], material.Et3[:, None]
    if not sides.loose.any():
        return cells.length * (h + t**2 / h) / Et3
    twisting, shear = material.along(cells.tangent)
    layer = np.maximum(1 / (np.sqrt(twisting) * np.sqrt(shear)), t**2 / h / Et3)
    return cells.length * np.where(sides.loose, layer, (h + t**2 / h) / Et3)


def c(cells: Cells, material: Material, sides: Sides) -> Floats:
    """(S⁻¹ curl p, curl q) + (h + t²/h)/(E t³) ⟨Πp − p̂, Πq − q̂⟩"""
    G, trace = gradient(cells), cells.projection(cells.k)
    penalty = cells.per_mode(p_penalty(cells, material, sides), cells.k)
    if sides.curved.any():
        G = G @ attached(cells, sides, np.tile(np.eye(cells.scalars), (cells.count, 1, 1)))
        penalty *= ~_detached(cells, sides)
    if material.shear is not None:  # S turned by a right angle and inverted is S / det S
        G = _times(_root(material.shear, material.S), G)
    return _energy(G, 1 / material.S[:, None], trace, penalty)


def _detached(cells: Cells, sides: Sides) -> Flags:
    """(cells, m × k) the modes of p̂ that a chord leaves nothing to do in c.

    Those are all but the mean, and on a hard support the mean too.
    """
    first = np.arange(cells.k) == 0
    return np.where(first, sides.hard[..., None], sides.curved[..., None]).reshape(cells.count, -1)


def attached(cells: Cells, sides: Sides, p: Floats) -> Floats:
    """p with Πp in place of the `_detached` modes of p̂."""
    if not sides.curved.any():
        return p
    own, traces = p[:, : cells.n], p[:, cells.n :]
    traces = np.where(_detached(cells, sides)[..., None], cells.projection(cells.k) @ own, traces)
    return np.concatenate([own, traces], axis=1)


def attached_trace(cells: Cells, sides: Sides, rows: Ints, side: Ints) -> Floats:
    """(e, k, unknowns) what `attached` gives on one side of each of the cells `rows`."""
    detached = _detached(cells, sides).reshape(cells.count, -1, cells.k)[rows, side]
    trace = np.eye(cells.scalars)[cells.scalar_traces(side)] * ~detached[..., None]
    trace[..., : cells.n] = cells.trace[rows, side, : cells.k] * detached[..., None]
    return trace


def flux(cells: Cells, material: Material, rows: Ints, side: Ints) -> Floats:
    """(e, unknowns) the integral of (S G r)·n − S (Πr − r̂)/h over one side of each of `rows`."""
    G, mean = gradient(cells)[rows], cells.scalar_traces(side)[:, 0]
    entries = np.arange(len(rows))
    operator = inner(stiffened(material[rows], G[entries, :, mean, None]), G)[:, 0]
    penalty = material.S[rows] * cells.length[rows, side] / cells.h[rows]
    operator[:, : cells.n] -= penalty[:, None] * cells.trace[rows, side, 0]
    operator[entries, mean] += penalty
    return operator


def widened(cells: Cells, vector: Floats) -> Floats:
    """A vector in P_{k−1}², (cells, 2 × low, columns), in the rotation's cell basis."""
    wide = np.zeros((cells.count, 2, cells.n, vector.shape[-1]))
    wide[:, :, : cells.low] = vector.reshape(cells.count, 2, cells.low, -1)
    return _rows(wide)


def rotation_load(cells: Cells, material: Material, slope: Floats) -> Floats:
    """Stage 2's (S G r, φ), from slope = G r."""
    return widened(cells, stiffened(material, slope))


def deflection_load(
    cells: Cells, material: Material, slope: Floats, rotation: Floats | float, published: bool
) -> Floats:
    """Stage 3's (S (θ + G r), G s), or as published (S θ, G^k s) + (S G r, G s)."""
    total = (rotation + widened(cells, slope)).reshape(cells.count, 2, cells.n, -1)
    G = cells.higher_gradient() if published else cells.G
    return inner(_rows(G), stiffened(material, _rows(total[:, :, : G.shape[2]])))


def shear(cells: Cells, material: Material, r: Floats, p: Floats) -> Floats:
    """(cells, 2 × low, cases) Q = S G r + curl^{k−1} p"""
    return stiffened(material, gradient(cells) @ r) + _turned(cells.G @ p[:, None])


def moment(cells: Cells, material: Material, rotation: Floats) -> Floats:
    """(cells, xx|yy|xy, low, cases) M = −C sym Gθ"""
    strain = (_rows(cells.strain()) @ rotation).reshape(cells.count, 3, cells.low, -1)
    return moment_of(material, strain)


def moment_of(material: Material, strain: Floats) -> Floats:
    """−C times a strain (cells, 3, rows, columns) like `Cells.strain`, as xx|yy|xy."""
    mean, half_difference, twist = np.moveaxis(-_times(material.tensors()[0], strain), 1, 0)
    return np.stack([mean + half_difference, mean - half_difference, twist], axis=1)


def _spherical(curvature: Floats) -> Floats:
    """κ I as a strain, from κ (cells, rows, columns)."""
    return curvature[:, None] * np.array([2.0, 0, 0])[:, None, None]


def curvature_load(cells: Cells, material: Material, curvature: Floats) -> Floats:
    """−(C κ I, sym Gφ), from κ (cells, low, columns)."""
    stress = _times(material.tensors()[0], _spherical(curvature))
    return -inner(_rows(cells.strain()), _rows(stress))


def curvature_moment(material: Material, curvature: Floats) -> Floats:
    """−C κ I, like `moment`."""
    return moment_of(material, _spherical(curvature))
