"""The faces of a surface file, and its named parts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...elements.kinds import POLYGON, lagrange
from ...elements.shapes import TRIANGLE
from ...geometry.merging import in_order_of_appearance, row_keys
from ...geometry.splitting import by_size, polygons_by_size
from ...mesh.mesh import Cells, Mesh, row_numbers

Write = Callable[[Any], object]


def name_parts(faces: Cells, names: list[str], sizes: list[int]) -> None:
    """Make a set of each name, for runs of faces in the file's order. One name says nothing."""
    numbers = {n: k for k, n in enumerate(dict.fromkeys(n for n, s in zip(names, sizes) if s))}
    if len(numbers) > 1 and sum(sizes) == len(faces):
        labels = np.repeat([numbers.get(name, 0) for name in names], sizes)
        faces.sets = {name: np.flatnonzero(labels == number) for name, number in numbers.items()}


def blocks_of(faces: Cells) -> list[Cells]:
    """Lists of nodes as a block for each kind, in the order in which the kinds first come."""
    blocks = sorted(by_size(faces), key=lambda cells: row_numbers(cells.rows, np.arange(1))[0])
    return [replace(cells, rows=slice(None)) for cells in blocks]


def tables_of(mesh: Mesh) -> Iterator[np.ndarray]:
    """The nodes of all cells, as tables."""
    for cells in mesh.cells:
        if cells.kind == POLYGON:
            yield from (table for _, table in polygons_by_size(cells))
        else:
            yield cells.nodes


def from_corners(corners: np.ndarray) -> Mesh:
    """Triangles from three points each. Points with the very same coordinates become one."""
    first, nodes = in_order_of_appearance(row_keys([corners], ranked=False))
    return Mesh(corners[first], [Cells(lagrange(TRIANGLE, 1), nodes.reshape(-1, 3))])
