"""The reference shapes.

A node of degree p is a point of whole numbers; divided by p it is the node's place in the
reference shape. The pyramid's apex stands above its first corner, at (0, 0, 1).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

Node = tuple[float, ...]
Nodes = tuple[Node, ...]


def digit_groups(text: str) -> tuple[tuple[int, ...], ...]:
    """``"01 12"`` is ((0, 1), (1, 2))."""
    return tuple(tuple(map(int, group)) for group in text.split())


@dataclass(frozen=True)
class Shape:
    name: str
    dimension: int
    corners: tuple[tuple[int, ...], ...] = ()
    # Each group of axes has a sum of at most the degree.
    bounds: tuple[tuple[int, ...], ...] = ()
    # How many leading axes form a simplex, which GMF spells in barycentric columns.
    simplex_axes: int = 0

    def lattice(self, degree: int) -> Iterator[tuple[int, ...]]:
        """All nodes, the first axis running fastest."""
        for backwards in product(range(degree + 1), repeat=self.dimension):
            node = backwards[::-1]
            if all(sum(node[axis] for axis in axes) <= degree for axes in self.bounds):
                yield node


def _shape(name: str, corners: str, bounds: str, simplex_axes: int) -> Shape:
    points = digit_groups(corners)
    return Shape(name, len(points[0]), points, digit_groups(bounds), simplex_axes)


LINE = _shape("line", "0 1", "", 1)
TRIANGLE = _shape("triangle", "00 10 01", "01", 2)
QUAD = _shape("quad", "00 10 11 01", "", 0)
TETRA = _shape("tetra", "000 100 010 001", "012", 3)
PYRAMID = _shape("pyramid", "000 100 110 010 001", "02 12", 0)
WEDGE = _shape("wedge", "000 100 010 001 101 011", "01", 2)
HEXAHEDRON = _shape("hexahedron", "000 100 110 010 001 101 111 011", "", 0)
SHAPES = (LINE, TRIANGLE, QUAD, TETRA, PYRAMID, WEDGE, HEXAHEDRON)

VERTEX = Shape("vertex", 0, ((),))
POLYGON = Shape("polygon", 2)
POLYHEDRON = Shape("polyhedron", 3)
