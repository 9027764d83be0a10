"""The faces on the outside of volume cells, all turned one way."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...mesh.mesh import Mesh
from ..edits.turning import turned
from ..faces import Sides
from ..measures import are_inverted
from ..topology.facets import sides_at_faces
from ..topology.neighbours import connected


def with_faces_turned(mesh: Mesh, outward: bool, complete: bool = False) -> Mesh:
    """Turn the listed faces of the boundary; with ``complete``, add those that are not listed."""
    mesh = mesh.copy()
    sides = connected(mesh, 3) if complete else sides_at_faces(mesh, 3)
    if not sides.blocks:
        return mesh
    unlisted = sides.partner < 0
    for index, (faces, listed) in enumerate(zip(sides.faces, sides.listed)):
        outside = np.flatnonzero((listed >= 0) & (sides.partner[listed] < 0))
        unlisted[listed[outside]] = False
        inverted = _of_inverted_cells(sides, listed[outside], mesh.points)
        wrong = np.zeros(len(faces), bool)
        wrong[outside] = ((sides.facing(index)[outside] >= 0) ^ inverted) != outward
        faces.nodes = turned(faces, wrong).nodes
    if complete:
        missing = np.flatnonzero(unlisted)
        wrong = _of_inverted_cells(sides, missing, mesh.points) == outward
        mesh.cells += [turned(faces, wrong[places]) for faces, places in sides.as_cells(missing)]
    return mesh


def _of_inverted_cells(sides: Sides, chosen: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The sides of such a cell face into it."""
    blocks, rows, _ = sides.locate(chosen)
    inverted = np.zeros(len(chosen), bool)
    for index in np.unique(blocks):
        own = blocks == index
        cells = replace(sides.blocks[index], data={}, sets={}).take(rows[own])
        inverted[own] = are_inverted(cells, points)
    return inverted
