"""Geometry and topology of polygons and polyhedra, on flat arrays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..elements.kinds import POLYGON, POLYHEDRON
from ..mesh import ragged
from ..mesh.mesh import Cells
from ..runtime import progress
from ..runtime.workers import run_spans
from .matching import first_equal, scrambled

_CHUNK_CELLS = 1 << 12


def in_space(vectors: np.ndarray) -> np.ndarray:
    """Rows with three components, padded with zeros."""
    width = vectors.shape[1]
    if width >= 3:
        return vectors
    padded = np.zeros((len(vectors), 3), vectors.dtype)
    run_spans(len(vectors), 1 << 17, lambda at: ragged.copy_rows(padded[at, :width], vectors[at]))
    return padded


def _by_chunk(cells: Cells, work: Callable[[Cells], Any]) -> list[Any]:
    def on_span(span: slice) -> Any:
        progress.advance(span.stop / len(cells))
        faces = np.arange(span.start, span.stop + 1)
        faces = cells.cell_offsets[faces] if cells.kind == POLYHEDRON else faces
        offsets = cells.face_offsets[faces[0] : faces[-1] + 1]
        nodes = cells.nodes[offsets[0] : offsets[-1]]
        with np.errstate(all="ignore"):
            return work(Cells(cells.kind, nodes, {}, {}, offsets - offsets[0], faces - faces[0]))

    return run_spans(len(cells), _CHUNK_CELLS, on_span)


class Survey(NamedTuple):
    # By cell: whether each edge is walked once in each direction, and the signed volume.
    closed: np.ndarray
    volumes: np.ndarray
    # By face: whether it faces the cell's centre.
    inward: np.ndarray


def survey(cells: Cells, points: np.ndarray) -> Survey:
    parts = _by_chunk(cells, lambda chunk: _survey(chunk, points))
    return Survey(*(np.concatenate(arrays) for arrays in zip(*parts)))


def _survey(cells: Cells, points: np.ndarray) -> Survey:
    following = ragged.following(cells.face_offsets)
    by_cell = cells.face_offsets[cells.cell_offsets]
    # An edge's hash changes sign with its direction, so those of a closed cell sum to zero.
    tail = scrambled(cells.nodes)
    head = scrambled(tail)
    closed = ragged.sums(tail * head[following] - tail[following] * head, by_cell) == 0

    corners = in_space(points.take(cells.nodes, axis=0))
    sizes = np.diff(by_cell)
    corners -= np.repeat(ragged.sums(corners, by_cell) / sizes[:, None], sizes, axis=0)
    areas = ragged.sums(np.cross(corners, corners.take(following, axis=0)), cells.face_offsets) / 2
    centres = ragged.sums(corners, cells.face_offsets) / np.diff(cells.face_offsets)[:, None]
    cones = np.einsum("ij,ij->i", areas, centres) / 3
    return Survey(closed, ragged.sums(cones, cells.cell_offsets), cones < 0)


class Moments(NamedTuple):
    """By cell. A face that is not flat counts as a fan of triangles about its mean vertex."""

    # With a sign where the cell fills the space.
    measures: np.ndarray
    centres: np.ndarray
    # The greatest distance from the mean vertex along an axis, and the perimeter or surface.
    sizes: np.ndarray
    rims: np.ndarray
    # Of a polygon: its unit normal, and how often its rim turns about that, which is 1 if simple.
    normals: np.ndarray
    windings: np.ndarray


def moments(cells: Cells, points: np.ndarray) -> Moments:
    parts = _by_chunk(cells, lambda chunk: _moments(chunk, points))
    scalars, vectors = np.zeros(0), np.zeros((0, 3))
    none = Moments(scalars, vectors, scalars, scalars, vectors, scalars)
    return Moments(*(np.concatenate(arrays) for arrays in zip(none, *parts)))


def _means(values: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean of each list, and the same once for each entry."""
    means = ragged.sums(values, offsets) / np.diff(offsets)[:, None]
    return means, np.repeat(means, np.diff(offsets), axis=0)


def _moments(cells: Cells, points: np.ndarray) -> Moments:
    following = ragged.following(cells.face_offsets)
    by_cell = cells.face_offsets[cells.cell_offsets]
    tails = in_space(ragged.rows_at(points, cells.nodes).astype(float, copy=False))
    origins, spread = _means(tails, by_cell)
    tails -= spread
    heads, hubs = tails.take(following, axis=0), _means(tails, cells.face_offsets)[1]
    areas = np.cross(tails - hubs, heads - hubs) / 2
    normals, windings = np.zeros((len(cells), 3)), np.ones(len(cells))
    if cells.kind == POLYGON:
        normals = ragged.sums(areas, by_cell)
        normals = np.nan_to_num(normals / np.linalg.norm(normals, axis=1, keepdims=True))
        upward, steps = np.repeat(normals, np.diff(by_cell), axis=0), heads - tails
        masses = (areas * upward).sum(axis=1) if points.shape[1] == 3 else areas[:, 2]
        rims = np.linalg.norm(steps, axis=1)
        windings = _windings(steps, upward, by_cell)
    else:
        masses = np.einsum("ij,ij->i", areas, hubs) / 3
        rims = np.sqrt(np.einsum("ij,ij->i", areas, areas))
    measures = ragged.sums(masses, by_cell)
    sizes = np.maximum.reduceat(np.abs(tails).reshape(-1), 3 * by_cell[:-1])
    shifts = ragged.sums(masses[:, None] * (tails + heads + hubs), by_cell) / (cells.dimension + 1)
    massive = (np.abs(measures) > 1e-15 * sizes**cells.dimension)[:, None]
    centres = origins + np.where(massive, shifts / measures[:, None], 0)
    return Moments(measures, centres, sizes, ragged.sums(rims, by_cell), normals, windings)


def _windings(steps: np.ndarray, upward: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    # A repeated vertex makes a step with no direction. Each polygon keeps at least one.
    kept = np.count_nonzero(steps, axis=1) > 0
    kept[offsets[:-1]] |= ragged.sums(kept.astype(int), offsets) == 0
    offsets = ragged.offsets_of(ragged.sums(kept.astype(int), offsets))
    steps, upward = steps[kept], upward[kept]
    after = steps[ragged.following(offsets)]
    turns = np.arctan2((np.cross(steps, after) * upward).sum(axis=1), (steps * after).sum(axis=1))
    return np.rint(ragged.sums(turns, offsets) / (2 * np.pi))


def with_faces_reversed(cells: Cells, backwards: np.ndarray) -> Cells:
    _, nodes = ragged.lists_at(
        cells.face_offsets, cells.nodes, np.arange(len(backwards)), backwards
    )
    return replace(cells, nodes=nodes)


def turned_outward(cells: Cells, points: np.ndarray) -> tuple[Cells, int, np.ndarray]:
    """The cells with their faces outward, how many had to be turned, and which are open."""
    if not len(cells):
        return cells, 0, np.zeros(len(cells), bool)
    found = survey(cells, points)
    turn = found.closed & (found.volumes < 0)
    if found.closed.all() and not turn.any():
        return cells, 0, np.zeros(len(cells), bool)
    owner = ragged.owners(cells.cell_offsets)
    mended = np.zeros(len(cells), bool)
    if not found.closed.all():
        # Faces with no signs: turn each away from the centre, and keep that if it closes the cell.
        trial = with_faces_reversed(cells, found.inward & ~found.closed[owner])
        mended = survey(trial, points).closed & ~found.closed
    cells = with_faces_reversed(cells, turn[owner] | (mended[owner] & found.inward))
    return cells, int((turn | mended).sum()), ~found.closed & ~mended


def match_faces(nodes: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each face, the first one with the same edges, and whether it runs the other way."""
    keys, turned = np.empty((2, len(offsets) - 1), np.uint64), np.empty(len(offsets) - 1, bool)

    def fill(span: slice) -> None:
        own = offsets[span.start : span.stop + 1] - offsets[span.start]
        tails = scrambled(nodes[offsets[span.start] : offsets[span.stop]])
        heads = tails.take(ragged.following(own))
        edges = scrambled(tails + heads)
        keys[:, span] = ragged.sums(edges, own), ragged.sums(scrambled(edges), own)
        # This sum changes its sign with the direction of the loop.
        turned[span] = ragged.sums(edges * (tails - heads), own).view(np.int64) < 0

    run_spans(len(turned), 2 * _CHUNK_CELLS, fill)
    first = first_equal(keys)
    return first, turned != turned[first]


def vertices_of(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """Offsets and values of each polyhedron's vertices."""
    parts = _by_chunk(cells, lambda c: ragged.distinct(c.nodes, c.face_offsets[c.cell_offsets]))
    return ragged.join([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
