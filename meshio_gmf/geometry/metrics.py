"""Metrics: symmetric tensors M under which a wanted edge e has the length sqrt(e M e) = 1.

Each function takes rows in the mesh's order, (n, 3) in 2D or (n, 6) in 3D. A row that is not finite
or not positive definite gives NaN.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..elements.bases import evaluation, quadrature
from ..elements.kinds import lagrange
from ..errors import GmfError
from ..mesh import ragged
from ..mesh.components import SYMMETRIC, labels
from ..mesh.mesh import Cells
from ..runtime.workers import run_spans
from .measures import measures, normals

_CHUNK = 1 << 14


def _axes(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The row and the column of each component."""
    if values.ndim != 2 or values.shape[1] not in (3, 6):
        raise GmfError(f"a metric has 3 or 6 values a row, not the shape {values.shape}")
    names = labels(SYMMETRIC, 2 if values.shape[1] == 3 else 3)
    rows, columns = np.array([["xyz".index(axis) for axis in name] for name in names]).T
    return rows, columns


def matrices(values: np.ndarray) -> np.ndarray:
    """The tensors in full, as (n, dimension, dimension)."""
    rows, columns = _axes(values)
    full = np.empty((len(values), rows.max() + 1, rows.max() + 1))
    full[:, rows, columns] = full[:, columns, rows] = values
    return full


def _pivots(values: np.ndarray) -> list[np.ndarray]:
    """Those of Gauss's elimination, which keeps its digits also for a stretched metric."""
    entries = dict(zip(zip(*_axes(values)), values.T.astype(float)))
    dimension = 2 if len(entries) == 3 else 3
    with np.errstate(all="ignore"):
        for step in range(dimension):
            for i, j in [(i, j) for i, j in entries if i > step]:
                entries[i, j] -= entries[step, i] / entries[step, step] * entries[step, j]
    return [entries[axis, axis] for axis in range(dimension)]


def is_definite(values: np.ndarray) -> np.ndarray:
    """Whether each row is finite and positive definite."""
    return np.all([pivot > 0 for pivot in _pivots(values)], axis=0) & np.isfinite(values).all(1)


def densities(values: np.ndarray) -> np.ndarray:
    """The root of the determinant: how many unit cubes of the metric fill a unit of space."""
    with np.errstate(all="ignore"):
        return np.where(is_definite(values), np.sqrt(_pivots(values)).prod(axis=0), np.nan)


def _of_definite(values: np.ndarray, work: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    def on_span(span: slice) -> np.ndarray:
        definite = is_definite(values[span])
        with np.errstate(all="ignore"):
            found = work(matrices(values[span][definite]))
        whole = np.full((len(definite), found.shape[1]), np.nan)
        whole[definite] = found
        return whole

    return np.concatenate([on_span(slice(0)), *run_spans(len(values), _CHUNK, on_span)])


def sizes(values: np.ndarray) -> np.ndarray:
    """The wanted edge length along each principal direction, the smallest first."""
    return _of_definite(values, lambda full: np.linalg.eigvalsh(full)[:, ::-1] ** -0.5)


def inverse_root(values: np.ndarray) -> np.ndarray:
    """M to the power -1/2, in the same layout. It maps the unit ball to the wanted cell's shape."""
    rows, columns = _axes(values)

    def work(full: np.ndarray) -> np.ndarray:
        eigenvalues, vectors = np.linalg.eigh(full)
        return (vectors[:, rows] * vectors[:, columns] * eigenvalues[:, None] ** -0.5).sum(axis=2)

    return _of_definite(values, work)


def lengths(values: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """The length of each vector in the metric of its row; NaN where its square is negative."""
    rows, columns = _axes(values)
    weights = np.where(rows == columns, 1.0, 2.0)
    with np.errstate(all="ignore"):
        return np.sqrt((values * vectors[:, rows] * vectors[:, columns]) @ weights)


def isotropic(wanted: np.ndarray, dimension: int) -> np.ndarray:
    """The metric that wants these sizes in every direction."""
    diagonal = [pair[0] == pair[1] for pair in labels(SYMMETRIC, dimension)]
    with np.errstate(all="ignore"):
        return np.where(wanted > 0, wanted.astype(float) ** -2, np.nan)[:, None] * diagonal


def edge_lengths(values: np.ndarray, points: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The lengths of edges (n, 2), for a metric at the points whose size is linear in between."""

    def on_span(span: slice) -> np.ndarray:
        tails, heads = edges[span].T
        vectors = points[heads] - points[tails]
        one, other = lengths(values[tails], vectors), lengths(values[heads], vectors)
        with np.errstate(all="ignore"):
            growth = one / other - 1
            return np.where(one == other, one, one * np.log1p(growth) / growth)

    return np.concatenate([np.zeros(0), *run_spans(len(edges), _CHUNK, on_span)])


def complexities(values: np.ndarray, points: np.ndarray, cells: Cells) -> np.ndarray:
    """Each cell's measure in a metric at the points, whose size is linear in between."""
    if cells.kind.is_poly:
        by_cell = cells.face_offsets[cells.cell_offsets if cells.dimension == 3 else slice(None)]
        spacings = _spacings(values, points, cells, cells.nodes, ragged.owners(by_cell))
        means = ragged.sums(spacings, by_cell) / np.diff(by_cell)
        return measures(cells, points) / means**cells.dimension
    shape = cells.kind.shape
    places, weights = quadrature(shape, 3)
    shares = evaluation(lagrange(shape, 1), places).T
    corners = cells.nodes[:, : len(shape.corners)]
    spacings = _spacings(values, points, cells, corners, np.arange(len(cells))[:, None])

    def on_span(span: slice) -> np.ndarray:
        return (1 / (spacings[span] @ shares)) ** cells.dimension @ (weights / weights.sum())

    return measures(cells, points) * np.concatenate(run_spans(len(cells), _CHUNK >> 3, on_span))


def _spacings(
    values: np.ndarray, points: np.ndarray, cells: Cells, nodes: np.ndarray, owners: np.ndarray
) -> np.ndarray:
    """At the nodes of cells: the geometric mean of the wanted sizes along the cell."""
    dimension = cells.dimension
    if dimension == points.shape[1]:
        return (densities(values) ** (-1 / dimension))[nodes]
    if dimension == 1:
        chords = points[cells.nodes[:, 1]] - points[cells.nodes[:, 0]]
        with np.errstate(all="ignore"):
            directions, forms = chords / np.linalg.norm(chords, axis=1, keepdims=True), values
    else:
        # An area grows as its normal does under the adjugate of the metric.
        directions = normals(cells, points)
        xx, yy, zz, xy, yz, xz = values.T
        diagonal = [yy * zz - yz * yz, xx * zz - xz * xz, xx * yy - xy * xy]
        forms = np.column_stack(
            [*diagonal, xz * yz - xy * zz, xy * xz - xx * yz, xy * yz - yy * xz]
        )
    owners = np.broadcast_to(owners, nodes.shape).reshape(-1)
    with np.errstate(all="ignore"):
        growth = lengths(forms[nodes.reshape(-1)], directions[owners])
        return growth.reshape(nodes.shape) ** (-1 / dimension)
