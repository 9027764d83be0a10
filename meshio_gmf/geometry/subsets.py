"""A mesh on some of its points, and the cells that use some points."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..elements.kinds import POLYGON, POLYHEDRON
from ..mesh import ragged
from ..mesh.mesh import NONE, Cells, Mesh, take_sets
from ..runtime.workers import run_spans

_CHUNK = 1 << 18


def renumber_to_used(blocks: list[Cells]) -> np.ndarray:
    """Number the nodes among those in use, in place; returns their old numbers, ascending."""
    flat = [cells.nodes.reshape(-1) for cells in blocks if cells.nodes.size]
    if not flat:
        return NONE
    chunks = [nodes[at : at + _CHUNK] for nodes in flat for at in range(0, len(nodes), _CHUNK)]
    low, high = min(int(c.min()) for c in chunks), max(int(c.max()) for c in chunks)
    if high - low > sum(map(len, flat)):
        # A table over so wide a range would outgrow the cells themselves.
        used = np.unique(np.concatenate([np.unique(chunk) for chunk in chunks]))
        for chunk in chunks:
            chunk[:] = used.searchsorted(chunk)
        return used.astype(np.int64)
    seen = np.zeros(high - low + 1, bool)
    for chunk in chunks:
        seen[chunk - low] = True
    numbers: np.ndarray = np.cumsum(seen, dtype=np.int32 if len(seen) < 2**31 else np.int64)
    numbers -= 1
    for chunk in chunks:
        chunk[:] = numbers[chunk - low]
    return np.flatnonzero(seen) + low


def without_unused_points(mesh: Mesh) -> Mesh:
    blocks = [replace(cells, nodes=cells.nodes.copy()) for cells in mesh.copy().cells]
    return on_points(replace(mesh, cells=blocks), renumber_to_used(blocks))


def on_points(mesh: Mesh, used: np.ndarray) -> Mesh:
    return replace(
        mesh,
        points=mesh.points[used],
        data={name: field.with_values(field.values[used]) for name, field in mesh.data.items()},
        sets=take_sets(mesh.sets, used),
    )


def node_lists(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """Offsets and values of each cell's nodes. A polyhedron has each once for every face."""
    if cells.kind == POLYHEDRON:
        return cells.face_offsets[cells.cell_offsets], cells.nodes
    if cells.kind == POLYGON:
        return cells.face_offsets, cells.nodes
    return np.arange(len(cells) + 1) * cells.nodes.shape[1], cells.nodes.reshape(-1)


def points_used(blocks: list[Cells], count: int) -> np.ndarray:
    """A flag for each of ``count`` points."""
    used = np.zeros(count, bool)

    def mark(nodes: np.ndarray, span: slice) -> None:
        used[nodes[span].astype(np.intp)] = True

    for nodes in (cells.nodes.reshape(-1) for cells in blocks):
        run_spans(len(nodes), _CHUNK, partial(mark, nodes))
    return used


def touches(cells: Cells, flags: np.ndarray) -> np.ndarray:
    """How many of each cell's nodes are flagged."""
    if not cells.kind.is_poly:
        counts = np.empty(len(cells), np.int16)

        def fill(span: slice) -> None:
            counts[span] = flags.take(cells.nodes[span].T).sum(axis=0, dtype=np.int16)

        run_spans(len(cells), _CHUNK >> 3, fill)
        return counts
    offsets, nodes = node_lists(cells)
    return ragged.sums(flags[nodes].astype(np.int32), offsets) if len(cells) else NONE


def cells_under(faces: Cells, cells: Cells, count: int) -> np.ndarray:
    """For each face, edge or vertex, the first cell that has all its corners, or -1."""
    if not faces.kind.is_poly:
        faces = Cells(faces.kind, faces.nodes[:, : len(faces.kind.shape.corners)])
    near = np.flatnonzero(touches(cells, points_used([faces], count)) > faces.dimension)
    found = np.full(len(faces), -1)
    if not len(near):
        return found
    offsets, nodes = node_lists(replace(cells, data={}, sets={}).take(near))
    # Each pair of a node and a cell as one number, so that the cells of a node lie together.
    pairs = np.sort(nodes.astype(np.int64) * len(near) + ragged.owners(offsets))
    offsets, nodes = node_lists(faces)
    sizes, starts = np.diff(offsets), nodes[offsets[:-1]].astype(np.int64) * len(near)
    firsts = pairs.searchsorted(starts)
    runs, places = ragged.spans(firsts, pairs.searchsorted(starts + len(near)) - firsts)
    face, cell = ragged.owners(runs), pairs[places] % len(near)
    for corner in range(1, sizes.max()):
        wanted = nodes[offsets[face] + corner % sizes[face]].astype(np.int64) * len(near) + cell
        held = pairs.take(pairs.searchsorted(wanted), mode="clip") == wanted
        face, cell = face[held], cell[held]
    face, first = np.unique(face, return_index=True)
    found[face] = near[cell[first]]
    return found
