"""Kinds of cell: a shape, a degree and a list of nodes, under meshio's name and in its order."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from . import shapes
from .orders import mirrored, node_order
from .shapes import HEXAHEDRON, PYRAMID, QUAD, SHAPES, TETRA, TRIANGLE, WEDGE, Nodes, Shape

_HIGHEST_NAMED_DEGREE = 12


@dataclass(frozen=True)
class Kind:
    name: str
    shape: Shape = field(compare=False, repr=False)
    degree: int = field(compare=False, repr=False)
    nodes: Nodes = field(compare=False, repr=False)
    # Whether the nodes are the whole lattice of the degree.
    complete: bool = field(default=True, compare=False, repr=False)

    @property
    def positions(self) -> np.ndarray:
        """Where the nodes are in the reference shape."""
        return np.array(self.nodes, float) / self.degree

    @property
    def is_poly(self) -> bool:
        return not self.nodes


VERTEX = Kind("vertex", shapes.VERTEX, 1, ((),))
POLYGON = Kind("polygon", shapes.POLYGON, 1, ())
POLYHEDRON = Kind("polyhedron", shapes.POLYHEDRON, 1, ())


@cache
def lagrange(shape: Shape, degree: int) -> Kind:
    """The complete cell. meshio follows Gmsh, except for three quadratic cells."""
    follows_vtk = degree == 2 and shape in (TETRA, WEDGE, HEXAHEDRON)
    nodes = node_order("vtk" if follows_vtk else "gmsh", shape, degree)
    return Kind(shape.name + (str(len(nodes)) if degree > 1 else ""), shape, degree, nodes)


@cache
def incomplete_kinds() -> dict[str, Kind]:
    counts = {QUAD: 8, PYRAMID: 13, WEDGE: 15, HEXAHEDRON: 20}
    lists = {shape: node_order("vtk", shape, 2)[:count] for shape, count in counts.items()}
    lists[TRIANGLE] = (*node_order("vtk", TRIANGLE, 2), (2 / 3, 2 / 3))
    kinds = [Kind(f"{s.name}{len(nodes)}", s, 2, nodes, False) for s, nodes in lists.items()]
    return {kind.name: kind for kind in kinds}


@cache
def node_count(shape: Shape, degree: int) -> int:
    return sum(1 for _ in shape.lattice(degree))


def with_node_count(shape: Shape, count: int) -> Kind | None:
    for degree in range(1, _HIGHEST_NAMED_DEGREE + 1):
        if node_count(shape, degree) == count:
            return lagrange(shape, degree)
        if node_count(shape, degree) > count:
            break
    return incomplete_kinds().get(f"{shape.name}{count}")


def named(name: str) -> Kind | None:
    """The kind that meshio means by a name."""
    found = re.fullmatch(r"([a-z]+)(\d*)", name)
    if found is None:
        return None
    for kind in (VERTEX, POLYGON, POLYHEDRON):
        if found[1] == kind.name:
            return kind
    for shape in SHAPES:
        if found[1] == shape.name:
            return with_node_count(shape, int(found[2] or len(shape.corners)))
    return None


def order_in(program: str, kind: Kind) -> Nodes:
    """The kind's nodes in Gmsh's or VTK's order."""
    if kind.degree == 1:
        return kind.nodes
    lattice = [node for node in node_order(program, kind.shape, kind.degree) if node in kind.nodes]
    return (*lattice, *kind.nodes[len(lattice) :])


def old_vtk_order(kind: Kind) -> Nodes:
    """Before 9.1, VTK's Lagrange hexahedron had its last two upright edges exchanged."""
    degree = kind.degree
    nodes = order_in("vtk", kind)
    if kind.shape != HEXAHEDRON:
        return nodes
    return tuple(
        (degree - i, j, k) if j == degree and i in (0, degree) and 0 < k < degree else (i, j, k)
        for i, j, k in nodes
    )


def med_order(kind: Kind) -> Nodes:
    """MED walks edges as VTK does, but its volume cells are the mirror image."""
    if kind.name == "hexahedron27":
        return mirrored(HEXAHEDRON, node_order("salome", HEXAHEDRON, 2))
    return mirrored(kind.shape, order_in("vtk", kind))
