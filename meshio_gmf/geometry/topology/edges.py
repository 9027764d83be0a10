"""The edges of a mesh, from corner to corner."""

from __future__ import annotations

from functools import cache, partial

import numpy as np

from ...elements.shapes import Shape
from ...elements.sides import side_corners
from ...mesh import ragged
from ...mesh.mesh import NONE, Cells, Mesh
from ...runtime import progress
from ...runtime.workers import run_spans

_CHUNK_CELLS = 1 << 15
_KEYS_A_RANGE, _MOST_RANGES = 1 << 19, 256


@cache
def _edge_corners(shape: Shape) -> np.ndarray:
    loops = side_corners(shape) if shape.dimension == 3 else [tuple(range(len(shape.corners)))]
    pairs = {tuple(sorted(pair)) for loop in loops for pair in zip(loop, (*loop[1:], loop[0]))}
    return np.array(sorted(pairs)).T


def _ends(cells: Cells, span: slice) -> tuple[np.ndarray, np.ndarray]:
    """Of the edges of some cells, or for polyhedra of some faces."""
    if cells.kind.is_poly:
        offsets = cells.face_offsets[span.start : span.stop + 1]
        nodes = cells.nodes[offsets[0] : offsets[-1]]
        return nodes, nodes[ragged.following(offsets - offsets[0])]
    tails, heads = _edge_corners(cells.kind.shape)
    return cells.nodes[span].take(tails, axis=1), cells.nodes[span].take(heads, axis=1)


def _distinct(keys: np.ndarray) -> np.ndarray:
    keys.sort()
    return keys[np.append(True, keys[1:] != keys[:-1])[: len(keys)]]


def edges_of(mesh: Mesh) -> np.ndarray:
    """Each edge of any cell once, as (edge, 2) with the lower vertex first."""
    count, parts = max(len(mesh.points), 1), [NONE]
    blocks = [cells for cells in mesh.cells if cells.dimension and len(cells)]
    sizes = [len(c.face_offsets) - 1 if c.kind.is_poly else len(c) for c in blocks]

    def keys_of(cells: Cells, before: int, span: slice) -> np.ndarray:
        progress.advance(0.5 * (before + span.stop) / sum(sizes))
        tails, heads = _ends(cells, span)
        keys = np.minimum(tails, heads).astype(np.int64) * count + np.maximum(tails, heads)
        return _distinct(keys[tails != heads])

    for index, cells in enumerate(blocks):
        parts += run_spans(sizes[index], _CHUNK_CELLS, partial(keys_of, cells, sum(sizes[:index])))
    # The sorted parts are merged one range of lower vertices at a time, which stays in the cache.
    ranges = min(sum(map(len, parts)) // _KEYS_A_RANGE + 1, _MOST_RANGES)
    limits = np.arange(ranges + 1) * count // ranges * count
    cuts = [part.searchsorted(limits).tolist() for part in parts]

    def merged(at: slice) -> np.ndarray:
        progress.advance(0.5 + 0.5 * at.stop / ranges)
        own = [part[cut[at.start] : cut[at.stop]] for part, cut in zip(parts, cuts)]
        return np.column_stack(np.divmod(_distinct(np.concatenate(own)), count))

    return np.concatenate(run_spans(ranges, 1, merged))
