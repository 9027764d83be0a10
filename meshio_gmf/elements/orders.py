"""Each program's node order, generated from the way it walks edges and faces."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from .shapes import (
    HEXAHEDRON,
    LINE,
    PYRAMID,
    QUAD,
    TETRA,
    TRIANGLE,
    WEDGE,
    Node,
    Nodes,
    Shape,
    digit_groups,
)


class _Walk(NamedTuple):
    """Corners come first, then the nodes inside these edges, these faces, and the cell."""

    edges: str
    faces: str = ""
    # Inner nodes repeat the whole pattern at a lower degree, or else come row by row.
    recursive: bool = True
    # The only degrees at which the order is known; empty for all.
    degrees: tuple[int, ...] = ()


_TETRA_EDGES = "01 12 20 03 13 23"
_HEXAHEDRON_EDGES = "01 12 32 03 45 56 76 47 04 15 26 37"

_WALKS = {
    "gmsh": {
        LINE: _Walk(""),
        TRIANGLE: _Walk("01 12 20"),
        QUAD: _Walk("01 12 23 30"),
        TETRA: _Walk("01 12 20 30 32 31", "021 013 032 312"),
        PYRAMID: _Walk("01 03 04 12 14 23 24 34", "014 304 124 234 0321"),
        WEDGE: _Walk("01 02 03 12 14 25 34 35 45", "021 345 0143 0352 1254"),
        HEXAHEDRON: _Walk("01 03 04 12 15 23 26 37 45 47 56 67", "0321 0154 0473 1265 2376 4567"),
    },
    "vtk": {
        LINE: _Walk(""),
        TRIANGLE: _Walk("01 12 20"),
        QUAD: _Walk("01 12 32 03", recursive=False),
        TETRA: _Walk(_TETRA_EDGES, "013 231 032 021"),
        PYRAMID: _Walk("01 12 23 30 04 14 24 34", "0123", degrees=(1, 2)),
        WEDGE: _Walk("01 12 20 34 45 53 03 14 25", "012 345 0143 1254 2035", recursive=False),
        HEXAHEDRON: _Walk(_HEXAHEDRON_EDGES, "0374 1265 0154 3267 0123 4567", recursive=False),
    },
    "inria": {
        TETRA: _Walk(_TETRA_EDGES, "012 013 123 203", degrees=(2, 3, 4)),
        HEXAHEDRON: _Walk(_HEXAHEDRON_EDGES, "0123 4567 0154 1265 2376 3047", degrees=(2,)),
    },
    "salome": {
        HEXAHEDRON: _Walk(_HEXAHEDRON_EDGES, "0123 0154 1265 2376 3047 4567", degrees=(2,)),
    },
}
ORDER_NAMES = (*_WALKS, "lexicographic")

# How far the degree falls from a shape to the copy that its inner nodes form.
_SHRINK = {TRIANGLE: 3, QUAD: 2, TETRA: 4, PYRAMID: 3, HEXAHEDRON: 2}


def has_order(name: str, shape: Shape, degree: int) -> bool:
    walk = _WALKS.get(name, {}).get(shape)
    return name == "lexicographic" or (walk is not None and degree in (walk.degrees or (degree,)))


@cache
def node_order(name: str, shape: Shape, degree: int) -> Nodes:
    if name == "lexicographic" or degree <= 0:
        return tuple(shape.lattice(degree))
    walk = _WALKS[name][shape]
    corners = np.array(shape.corners)
    nodes = list(corners * degree)
    for entity in digit_groups(f"{walk.edges} {walk.faces}"):
        origin = corners[entity[0]]
        part = {2: LINE, 3: TRIANGLE, 4: QUAD}[len(entity)]
        axes = (corners[[entity[1], entity[-1]]] - origin)[: part.dimension]
        inner = _inner_nodes("gmsh" if walk.recursive else None, part, degree)
        nodes += [origin * degree + np.array(node) @ axes for node in inner]
    outer = [tuple(node.tolist()) for node in nodes]
    return (*outer, *_inner_nodes(name if walk.recursive else None, shape, degree))


def _inner_nodes(pattern: str | None, shape: Shape, degree: int) -> list[Node]:
    if pattern is None or shape == LINE:
        return [
            node
            for node in shape.lattice(degree)
            if all(0 < index < degree for index in node)
            and all(sum(node[axis] for axis in axes) < degree for axes in shape.bounds)
        ]
    if shape == WEDGE:
        layers = [layer + 1 for (layer,) in node_order(pattern, LINE, degree - 2)]
        return [(*node, k) for node in _inner_nodes(pattern, TRIANGLE, degree) for k in layers]
    smaller = node_order(pattern, shape, degree - _SHRINK[shape])
    return [tuple(index + 1 for index in node) for node in smaller]


def permutation(have: Sequence[Node], want: Sequence[Node]) -> np.ndarray:
    """The columns to take from cells in the order ``have`` to get the order ``want``."""
    column = {node: index for index, node in enumerate(have)}
    return np.array([column[node] for node in want])


def reordered(cells: np.ndarray, have: Sequence[Node], want: Sequence[Node]) -> np.ndarray:
    """The cells in another order; the same array if the orders agree."""
    return cells if have == want else cells.take(permutation(have, want), axis=1)


def mirrored(shape: Shape, nodes: Nodes) -> Nodes:
    """The order that turns a volume cell inside out, by exchanging its first two axes."""
    return tuple((node[1], node[0], *node[2:]) for node in nodes) if shape.dimension == 3 else nodes


def to_barycentric(shape: Shape, points: np.ndarray, total: float) -> np.ndarray:
    """Put the first corner's weight before the columns, where the shape has a simplex."""
    if not shape.simplex_axes:
        return points
    return np.column_stack([total - points[:, : shape.simplex_axes].sum(axis=1), points])


def ordering_table(shape: Shape, degree: int, nodes: Nodes) -> np.ndarray:
    """The rows of an Ordering keyword."""
    rows = np.array(nodes, np.int64)
    return rows if shape == LINE else to_barycentric(shape, rows, degree)


def nodes_of_table(shape: Shape, degree: int, table: np.ndarray) -> Nodes | None:
    """The order that an Ordering keyword states; None unless it has each node just once."""
    nodes = tuple(map(tuple, table[:, -shape.dimension :].tolist()))
    if sorted(nodes) != sorted(shape.lattice(degree)):
        return None
    weighted = table.shape[1] > shape.dimension
    if weighted and not np.array_equal(to_barycentric(shape, np.array(nodes), degree), table):
        return None
    return nodes
