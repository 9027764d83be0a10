"""Vertices and element keywords to points and cells."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...codec.section import Section
from ...elements import kinds
from ...elements.orders import reordered
from ...mesh.mesh import REF, Cells, Field, Rows, locate
from ...mesh.ragged import copy_rows
from ..inventory import Arena, Inventory, read_indices
from ..origin import Census
from ..vocabulary import ELEMENTS, OLD_POLYTOPES, POLYGONS, POLYHEDRA, extra_vertices_order
from . import read_polytopes


def read_vertices(section: Section, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    count = section.size_of(rows)
    points, references = np.empty((count, section.real_width)), np.empty(count, np.int64)

    def keep(place: slice, integers: np.ndarray, reals: np.ndarray) -> None:
        copy_rows(points[place], reals)
        references[place] = integers[:, 0]

    section.scan(rows, keep)
    return points, references


class CellSource:
    """Any rows of any keyword of cells, with their nodes still in the file's order."""

    def __init__(self, inventory: Inventory, census: Census) -> None:
        self.inventory = inventory
        self.vertices = census.counts["Vertices"]
        self.counts = {name: n for name, n in census.counts.items() if n and name != "Vertices"}
        self._old: dict[str, Cells] = {}
        old = [name for name in OLD_POLYTOPES if inventory.peek(name)]
        if old and (inventory.peek(POLYGONS) or inventory.peek(POLYHEDRA)):
            raise inventory.source.error(
                "expected the old or the new polygon keywords, not both", old[0]
            )
        if old:
            self._old = read_polytopes.read_old_polytopes(inventory, self.vertices)

    def read(self, keyword: str, rows: Rows, arena: Arena | None = None) -> Cells:
        if keyword in self._old:
            return self._old[keyword].take(np.arange(self.counts[keyword])[rows])
        if keyword == POLYGONS:
            return read_polytopes.read_polygons(self.inventory, keyword, rows, self.vertices)
        if keyword == POLYHEDRA:
            return read_polytopes.read_polyhedra(self.inventory, rows, self.vertices)
        return read_elements(self._section(keyword), rows, self.vertices, arena)

    def arena_for(self, shares: dict[str, slice]) -> Arena | None:
        sizes = {self._section(k): s.stop - s.start for k, s in shares.items() if k in ELEMENTS}
        if not sizes:
            return None
        nodes = sum(size * (section.integer_width - 1) for section, size in sizes.items())
        return Arena(nodes, sum(sizes.values()), next(iter(sizes)).integer_dtype)

    def _section(self, keyword: str) -> Section:
        section = self.inventory.take(keyword)
        assert section is not None  # The census counted its rows.
        return section


def read_elements(section: Section, rows: Rows, vertices: int, arena: Arena | None) -> Cells:
    """The cells of an element keyword, with their nodes still in the file's order."""
    width = section.integer_width - 1
    kind = kinds.with_node_count(ELEMENTS[section.name].shape, width)
    assert kind is not None  # The codec admits no other widths.
    nodes, references = read_indices(section, rows, width, vertices, arena)
    return Cells(kind, nodes, {REF: Field(references)}, keyword=section.name, rows=rows)


def with_extra_vertices(inventory: Inventory, cells: Cells, vertices: int) -> list[Cells]:
    """Part linear cells into those that stay so and the quadratic kinds that the rest become."""
    section = inventory.take(f"ExtraVerticesAt{cells.keyword}")
    if section is None:
        return [cells]
    table = section.read().integers
    total = inventory.reader.count(cells.keyword)
    elements, sizes = table[:, 0] - 1, table[:, 1]
    repeated = np.ones(len(table), bool)
    repeated[np.unique(elements, return_index=True)[1]] = False
    wrong = (elements < 0) | (elements >= total) | repeated
    if wrong.any():
        row = int(wrong.argmax())
        cause = f"expected each element from 1 to {total} at most once, found {table[row, 0]}"
        raise section.error(row, cause)
    blocks = []
    linear = np.ones(len(cells), bool)
    for size in np.unique(sizes[sizes > 0]).tolist():
        rows = np.flatnonzero(sizes == size)
        rows = rows[np.argsort(elements[rows])]
        kind = kinds.with_node_count(cells.kind.shape, cells.nodes.shape[1] + size)
        if kind is None or kind.degree != 2:
            cause = f"expected the extra vertices of a quadratic cell, found {size} of them"
            raise section.error(int(rows[0]), cause)
        extra = table[rows, 2 : 2 + size] - 1
        outside = (extra < 0) | (extra >= vertices)
        if outside.any():
            cause = f"expected a vertex index from 1 to {vertices}, found {extra[outside][0] + 1}"
            raise section.error(int(rows[outside.any(axis=1)][0]), cause)
        found, indices = locate(cells.rows, len(cells), elements[rows])
        linear[indices] = False
        part = cells.take(indices)
        nodes = np.hstack([part.nodes, extra[found].astype(part.nodes.dtype)])
        nodes = reordered(nodes, extra_vertices_order(kind), kind.nodes)
        blocks.append(replace(part, kind=kind, nodes=nodes, from_extra_vertices=True))
    return [cells.take(np.flatnonzero(linear)), *blocks]
