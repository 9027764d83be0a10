"""Bezier control points to points on the element."""

from __future__ import annotations

import numpy as np

from ..elements.bases import bernstein
from .inventory import Inventory
from .mesh import Mesh

_CHUNK_NODES = 1 << 17


def move_points_onto_cells(inventory: Inventory, mesh: Mesh) -> None:
    """Both bases span the same space, so the shape is kept exactly."""
    control = mesh.points
    mesh.points = control.copy()
    moved = np.zeros(len(control), bool)
    agree = True
    for cells in mesh.cells:
        kind = cells.kind
        if not kind.complete:
            inventory.warn(f"BezierBasis has no meaning for {kind.name}; its nodes are kept")
        if kind.degree == 1 or not kind.complete:
            continue
        corners = len(kind.shape.corners)
        weights = bernstein(kind.shape, kind.degree, kind.nodes, kind.positions[corners:])
        step = _CHUNK_NODES // len(kind.nodes)
        for start in range(0, len(cells), step):
            nodes = cells.nodes[start : start + step]
            inner = nodes[:, corners:]
            with np.errstate(invalid="ignore", over="ignore"):
                placed = weights @ control[nodes]
                fresh = ~moved[inner]
                mesh.points[inner[fresh]] = placed[fresh]
                moved[inner] = True
                error = np.abs(mesh.points[inner] - placed).max()
                agree &= not error > 1e-9 * np.abs(placed).max()
    if not agree:
        inventory.warn("BezierBasis: cells that share a control point disagree on its place")
