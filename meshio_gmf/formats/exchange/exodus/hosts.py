"""Find the cells that the mesh's faces and edges lie on.

Only cells with enough corners on such a face are compared, which in a large mesh are few.
"""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple

import numpy as np

from ....elements.sides import side_corners
from ....geometry.faces import sides_as_cells, top_dimension, turns
from ....geometry.topology.duplicates import first_of_cells
from ....geometry.topology.edges import edges_of
from ....mesh import ragged
from ....mesh.mesh import Cells, Mesh
from ....runtime.workers import run_spans
from .elements import SHELL_FACES, our_sides

_CHUNK = 1 << 15


class Host(NamedTuple):
    """Cells of one block, Exodus's numbers of their sides, and the faces that lie there."""

    block: int
    rows: np.ndarray
    sides: np.ndarray
    face_block: int
    face_rows: np.ndarray


def hosts_of(mesh: Mesh) -> list[Host]:
    top, faces = top_dimension(mesh), _faces(mesh)
    if not faces:
        return []
    marked, found = _marked(mesh, top - 1), []
    for block, cells in enumerate(mesh.cells):
        if cells.dimension == top:
            rows, numbers = _marked_sides(cells, marked)
            sides = np.argsort(our_sides(cells.kind))[numbers] + 1
            sides += SHELL_FACES * (top < mesh.dimension)
            parts = sides_as_cells(cells, rows, numbers)
            found += [(part, block, rows[own], sides[own]) for part, own in parts]
    chosen = _matches([each[0] for each in found], list(faces.values()), len(mesh.points))
    hosts, start = [], 0
    for part, block, rows, sides in found:
        for face_block, own in zip(faces, chosen):
            face_rows = np.flatnonzero((own >= start) & (own < start + len(part)))
            at = own[face_rows] - start
            hosts.append(Host(block, rows[at], sides[at], face_block, face_rows))
        start += len(part)
    return hosts


def has_loose_faces(mesh: Mesh, hosts: list[Host]) -> bool:
    return sum(len(host.face_rows) for host in hosts) < sum(map(len, _faces(mesh).values()))


def _faces(mesh: Mesh) -> dict[int, Cells]:
    top = top_dimension(mesh)
    return {at: cells for at, cells in enumerate(mesh.cells) if cells.dimension == top - 1 > 0}


def _matches(sides: list[Cells], faces: list[Cells], points: int) -> list[np.ndarray]:
    """For each face its side, numbered through the blocks, or -1.

    A face between two cells goes with the one that it points out of, and so keeps its turn.
    """
    first = first_of_cells(sides + faces, points)
    turned = np.concatenate([turns(cells) for cells in sides + faces]).astype(int)
    count = sum(map(len, sides))
    by_turn = np.full((2, len(first)), -1)
    by_turn[turned[:count], first[:count]] = np.arange(count)
    alike, unlike = by_turn[[turned[count:], 1 - turned[count:]], first[count:]]
    starts = ragged.offsets_of(np.array([len(cells) for cells in faces]))
    return np.split(np.where(alike < 0, unlike, alike), starts[1:-1])


def on_volumes(mesh: Mesh, edges: Cells) -> np.ndarray:
    """A flag for each edge: whether a volume cell has it."""
    marked = _marked(mesh, 1)
    volumes = [cells for cells in mesh.cells if cells.dimension == 3]
    near = [Cells(c.kind, c.nodes[_touching(c, marked, 2)]) for c in volumes]
    weights = np.array([len(mesh.points), 1], np.int64)
    known = edges_of(Mesh(mesh.points, [cells for cells in near if len(cells)])) @ weights
    return np.isin(np.sort(edges.nodes[:, :2], axis=1) @ weights, known)


def _marked(mesh: Mesh, dimension: int) -> np.ndarray:
    marked = np.zeros(len(mesh.points), bool)
    for cells in (cells for cells in mesh.cells if cells.dimension == dimension):
        marked[cells.nodes] = True
    return marked


def _touching(cells: Cells, marked: np.ndarray, least: int) -> np.ndarray:
    """The cells with at least so many marked corners."""

    corners = len(cells.kind.shape.corners)

    def among(span: slice) -> np.ndarray:
        nodes = cells.nodes[span]
        # One of these corners is marked, or else too few remain.
        some = [marked.take(nodes[:, corner]) for corner in range(corners - least + 1)]
        rows = np.flatnonzero(reduce(np.logical_or, some))
        flags = marked.view(np.uint8).take(nodes.take(rows, axis=0)[:, :corners].T)
        return span.start + rows[flags.sum(axis=0, dtype=np.uint8) >= least]

    return np.concatenate(run_spans(len(cells), _CHUNK, among))


def _marked_sides(cells: Cells, marked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The cell and the number of each side whose corners are all marked."""
    near = _touching(cells, marked, cells.dimension)
    flags = marked.take(cells.nodes.take(near, axis=0).T)
    whole = [flags[list(corners)].all(axis=0) for corners in side_corners(cells.kind.shape)]
    numbers, rows = np.nonzero(whole)
    return near[rows], numbers
