"""Lengths, areas, volumes, centres and normals of the cells of a block, curved or straight."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from ..elements.bases import centroid, evaluation, inner_gradients, interpolant_of, quadrature
from ..elements.kinds import POLYGON, POLYHEDRON, Kind
from ..errors import GmfError
from ..mesh.mesh import Cells
from . import polytopes
from .jacobians import Frames, by_chunk, is_affine, spanned

_CELLS_AT_ONCE = 1 << 18


class _Rule(NamedTuple):
    weights: np.ndarray
    # The shape functions and their derivatives at the Gauss points.
    values: np.ndarray
    slopes: np.ndarray


@cache
def _rule(kind: Kind, space: int) -> _Rule:
    """Exact for a cell that fills the space. The root in any other's measure needs more points."""
    dimension = kind.shape.dimension
    if is_affine(kind):
        places, weights = centroid(kind.shape)[None], quadrature(kind.shape, 2)[1].sum()[None]
    else:
        count = ((dimension + 1) * interpolant_of(kind).degree + 1) // 2
        places, weights = quadrature(kind.shape, count + 4 * (dimension < space))
    slopes = inner_gradients(kind, places)
    return _Rule(weights, evaluation(kind, places), slopes.round(12) if is_affine(kind) else slopes)


def _densities(rule: _Rule, frames: Frames) -> np.ndarray:
    spans = spanned(frames.tangents(rule.slopes))
    return spans[:, 0] if spans.shape[1] == 1 else np.sqrt((spans**2).sum(axis=1))


def signed_measures(cells: Cells, points: np.ndarray) -> np.ndarray:
    """Each cell's length, area or volume: negative for a mirrored cell that fills the space."""
    if not cells.dimension:
        return np.zeros(len(cells))
    if cells.kind == POLYHEDRON and len(cells):
        return polytopes.survey(cells, points.astype(float, copy=False)).volumes
    if cells.kind.is_poly:
        return polytopes.moments(cells, points).measures
    rule = _rule(cells.kind, points.shape[1])

    def work(frames: Frames) -> np.ndarray:
        return rule.weights @ _densities(rule, frames) * frames.sizes**cells.dimension

    return by_chunk(cells, points, len(rule.weights), work)


def are_inverted(cells: Cells, points: np.ndarray) -> np.ndarray:
    """Whether each cell's signed measure is negative, with no array of them all."""
    if cells.kind.is_poly:
        return signed_measures(cells, points) < 0
    flags = np.empty(len(cells), bool)
    for span in (slice(at, at + _CELLS_AT_ONCE) for at in range(0, len(cells), _CELLS_AT_ONCE)):
        flags[span] = signed_measures(Cells(cells.kind, cells.nodes[span]), points) < 0
    return flags


def measures(cells: Cells, points: np.ndarray) -> np.ndarray:
    """Each cell's length, area or volume, whichever way it turns; 0 for a vertex."""
    return np.abs(signed_measures(cells, points))


def centres(cells: Cells, points: np.ndarray) -> np.ndarray:
    """Each cell's centre of mass, or the mean of its nodes if it has no measure."""
    if not cells.dimension:
        return points[cells.nodes[:, 0]].astype(float)
    if cells.kind.is_poly:
        return polytopes.moments(cells, points).centres[:, : points.shape[1]]
    rule = _rule(cells.kind, points.shape[1])

    def work(frames: Frames) -> np.ndarray:
        masses = rule.weights[:, None] * _densities(rule, frames)
        total = masses.sum(axis=0)
        shares = np.where(abs(total) > 1e-15, rule.values.T @ masses / total, 1 / len(frames.nodes))
        return frames.origins + (shares[:, None] * frames.nodes).sum(axis=0) * frames.sizes

    return np.ascontiguousarray(by_chunk(cells, points, len(rule.weights), work).T)


def normals(cells: Cells, points: np.ndarray) -> np.ndarray:
    """The mean unit normal of each face, as (cell, 3), or of each edge in 2D, as (cell, 2).

    A face turns counter-clockwise about its normal, and an edge has its normal on the right. So
    the normals of a cell's sides point out of it. They are 0 where there is no direction.
    """
    space = points.shape[1]
    if not (cells.dimension == 2 or cells.dimension + 1 == space == 2):
        raise GmfError(f"{cells.kind.name} cells have no normal in dimension {space}")
    if cells.dimension == 1:
        vectors = (points[cells.nodes[:, 1]] - points[cells.nodes[:, 0]])[:, ::-1] * [1.0, -1.0]
    elif cells.kind == POLYGON:
        vectors = polytopes.moments(cells, points).normals
    else:
        rule = _rule(cells.kind, 2)

        def work(frames: Frames) -> np.ndarray:
            return np.tensordot(rule.weights, spanned(frames.tangents(rule.slopes)), 1)

        vectors = by_chunk(cells, polytopes.in_space(points), len(rule.weights), work).T
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.divide(vectors, lengths, out=np.zeros(vectors.shape), where=lengths > 0)
