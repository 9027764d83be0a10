"""The listed faces of a mesh, for a program that knows a face only as the side of a cell."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import warn
from ...mesh import ragged
from ...mesh.mesh import REF, Cells, Mesh
from ..faces import Sides, connect
from ..subsets import touches


def sides_at_faces(mesh: Mesh, dimension: int) -> Sides:
    """As ``connect``, but only of the few cells that touch a listed face, with their references."""
    on_faces = np.zeros(len(mesh.points), bool)
    blocks = [cells for cells in mesh.cells if cells.dimension == dimension - 1]
    for faces in blocks:
        on_faces[faces.nodes] = True
    for cells in (cells for cells in mesh.cells if cells.dimension == dimension):
        if not cells.kind.is_poly:
            references = {REF: cells.data[REF]} if REF in cells.data else {}
            rows = np.flatnonzero(touches(cells, on_faces) >= dimension)
            cells = Cells(cells.kind, cells.nodes, references).take(rows)
        blocks.append(cells)
    return connect(Mesh(mesh.points, blocks), dimension)


def listed_once(sides: Sides, label: str) -> Sides:
    """Without the faces that lie on no cell, and those that repeat an earlier one."""
    if not sides.faces:
        return sides
    listed = np.concatenate(sides.listed)
    first = np.zeros(len(listed), bool)
    first[np.unique(listed, return_index=True)[1]] = True
    starts = ragged.offsets_of(np.array([len(cells) for cells in sides.faces]))
    faces, kept = [], []
    for cells, own, is_first in zip(sides.faces, sides.listed, np.split(first, starts[1:-1])):
        faults = {"are no cell's side": own < 0, "are listed twice": (own >= 0) & ~is_first}
        for fault, flags in faults.items():
            if flags.any():
                warn(f"{label}: left out {flags.sum()} {cells.kind.name} cells that {fault}")
        rows = np.flatnonzero(is_first & (own >= 0))
        if len(rows):
            faces.append(cells if len(rows) == len(cells) else cells.take(rows))
            kept.append(own[rows])
    return replace(sides, faces=faces, listed=kept)
