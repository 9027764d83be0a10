"""Tell a node order from the geometry of a few cells.

Distance from the straight cell is a poor judge of thin curved cells. A wrong order, though, folds
the cell, so the judge is the sign of the Jacobian; distance only breaks ties.
"""

from __future__ import annotations

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from .bases import bernstein, evaluation, gradients, interpolant_of, quadrature
from .kinds import Kind, lagrange
from .orders import reordered
from .shapes import Nodes

# The shares of folded cells up to which an order is right, and from which it is wrong.
FEW_FOLDED, MOST_FOLDED = 0.25, 0.75
_SAMPLE = 32


def sample_of(nodes: np.ndarray) -> np.ndarray:
    """A few cells from all over a block."""
    return nodes[:: max(len(nodes) // _SAMPLE, 1)]


class Score(NamedTuple):
    # The share of the cells that fold over somewhere.
    folded: float
    # The median over cells of the farthest node's distance from its straight place, in cell sizes.
    distance: float


@cache
def _matrices(kind: Kind, bezier: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    linear = lagrange(kind.shape, 1)
    points, _ = quadrature(kind.shape, kind.degree + 2)
    control = partial(bernstein, kind.shape, kind.degree, kind.nodes)
    curved = gradients(control if bezier else interpolant_of(kind).at, points)
    return curved, gradients(interpolant_of(linear).at, points), evaluation(linear, kind.positions)


def _normalised(coordinates: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        centred = coordinates - coordinates.mean(axis=1, keepdims=True)
        return np.nan_to_num(centred / np.ptp(centred, axis=1).max(axis=1)[:, None, None])


def score(kind: Kind, order: Nodes, coordinates: np.ndarray, bezier: bool) -> Score:
    """How well an order suits cells given as (cell, node, axis) coordinates."""
    curved, straight, lattice = _matrices(kind, bezier)
    nodes = reordered(_normalised(coordinates), order, kind.nodes)
    corners = nodes[:, : len(kind.shape.corners)]
    tangents = np.tensordot(nodes, curved, (1, 2)).transpose(0, 3, 2, 1)
    straight_tangents = np.tensordot(corners, straight, (1, 2)).transpose(0, 3, 1, 2)
    with np.errstate(all="ignore"):
        agreement = np.linalg.det(tangents @ straight_tangents)
    distance = np.linalg.norm(nodes - lattice @ corners, axis=2).max(axis=1)
    return Score(float((~(agreement > 0)).any(axis=1).mean()), float(np.median(distance)))


def nearest_order(kind: Kind, coordinates: np.ndarray) -> Nodes | None:
    """Match each node to the nearest lattice point, assuming that corners come first."""
    nodes = _normalised(coordinates)
    straight = _matrices(kind, False)[2] @ nodes[:, : len(kind.shape.corners)]
    distances = np.linalg.norm(nodes[:, :, None] - straight[:, None], axis=3)
    nearest = np.median(distances, axis=0).argmin(axis=1)
    if len(set(nearest.tolist())) < len(kind.nodes):
        return None
    return tuple(kind.nodes[index] for index in nearest)
