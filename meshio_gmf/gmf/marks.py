"""Corners, ridges, required entities, normals and tangents, as arrays on points and cells."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..codec.block import Block, numeric_block
from ..errors import GmfError, warn
from ..mesh.components import VECTOR
from ..mesh.mesh import CORNER, NORMAL, REQUIRED, RIDGE, TANGENT, Field, Holder, Mesh, locate
from ..mesh.ragged import rows_at
from .inventory import Inventory
from .origin import census_of, origin_of
from .vocabulary import hosts_for

if TYPE_CHECKING:
    from .cells.write_cells import Group

# Keyword: the entities that it lists, and the array that it becomes.
FLAGS = {
    "Corners": ("Vertices", CORNER),
    "RequiredVertices": ("Vertices", REQUIRED),
    "Ridges": ("Edges", RIDGE),
    "RequiredEdges": ("Edges", REQUIRED),
    "RequiredTriangles": ("Triangles", REQUIRED),
    "RequiredQuadrilaterals": ("Quadrilaterals", REQUIRED),
    "RequiredTetrahedra": ("Tetrahedra", REQUIRED),
}
# Array: its table, the keyword that ties rows to vertices, and others that use the table.
DIRECTIONS = {
    NORMAL: (
        "Normals",
        "NormalAtVertices",
        ("NormalAtTriangleVertices", "NormalAtQuadrilateralVertices"),
    ),
    TANGENT: ("Tangents", "TangentAtVertices", ("TangentAtEdgeVertices",)),
}


def holders(mesh: Mesh, keyword: str) -> list[tuple[Holder, int]]:
    """Whatever holds the data of a keyword's entities, each with its length."""
    if keyword == "Vertices":
        return [(mesh, len(mesh.points))]
    return [(cells, len(cells)) for cells in mesh.cells if cells.keyword == keyword]


def _without_bad_rows(inventory: Inventory, block: Block, good: np.ndarray, what: str) -> Block:
    if good.all():
        return block
    inventory.warn(f"{block.keyword}: left out {(~good).sum()} rows that point to no {what}")
    return replace(block, integers=block.integers[good], reals=block.reals[good])


def read_flags(inventory: Inventory, mesh: Mesh) -> None:
    for keyword, (entities, array) in FLAGS.items():
        block = inventory.take_block(keyword)
        if block is None:
            continue
        host = next(iter(hosts_for(entities, census_of(mesh).counts)), entities)
        listed = block.integers[:, 0]
        good = (listed >= 1) & (listed <= census_of(mesh).counts.get(host, 0))
        origin_of(mesh).sources[keyword] = _without_bad_rows(
            inventory, block, good, f"row of {host}"
        )
        for holder, count in holders(mesh, host):
            values = np.zeros(count, np.int64)
            values[locate(holder.rows, count, listed[good] - 1)[1]] = 1
            holder.data[array] = Field(values)


def read_directions(inventory: Inventory, mesh: Mesh) -> None:
    for array, (table_name, links_name, _) in DIRECTIONS.items():
        links = inventory.take_block(links_name)
        if links is None:
            continue
        table = inventory.take_block(table_name) or numeric_block(table_name, [], mesh.dimension)
        vertices, rows = links.integers.T.astype(np.int64) - 1
        shift = inventory.reader.count("Normals")
        if array == TANGENT and len(rows) == len(table) > 1 and (rows == shift - 1).all():
            inventory.warn(
                f"{links_name} gives every vertex the same index, as in mmg3d; corrected"
            )
            rows = np.arange(len(table))
            links = numeric_block(links_name, np.column_stack([vertices, rows]) + 1)
        elif array == TANGENT and shift and rows.min() >= shift and rows.max() >= len(table):
            inventory.warn(f"{links_name} counts on from the last normal, as in old Mmg; corrected")
            rows = rows - shift
            origin_of(mesh).sources["shifted " + links_name] = links
            links = numeric_block(links_name, np.column_stack([vertices, rows]) + 1)
        good = (vertices >= 0) & (vertices < census_of(mesh).counts["Vertices"])
        good &= (rows >= 0) & (rows < len(table))
        if not good.all():
            origin_of(mesh).sources.pop("shifted " + links_name, None)
        links = _without_bad_rows(inventory, links, good, f"vertex or row of {table_name}")
        origin_of(mesh).sources.update({table_name: table, links_name: links})
        mesh.data[array] = Field(_at_vertices(mesh, table, links), VECTOR, table.reals.shape[1])


def _at_vertices(mesh: Mesh, table: Block, links: Block) -> np.ndarray:
    values = np.full((len(mesh.points), table.reals.shape[1]), np.nan)
    vertices, directions = _linked(mesh, table, links)
    values[vertices] = directions
    return values


def _linked(mesh: Mesh, table: Block, links: Block) -> tuple[np.ndarray, np.ndarray]:
    """The vertices that have a direction, and the last one given for each."""
    rows = np.zeros(len(mesh.points), links.integers.dtype)
    found, indices = locate(mesh.rows, len(rows), links.integers[:, 0] - 1)
    rows[indices] = links.integers[:, 1][found]
    vertices = np.flatnonzero(rows != 0)
    return vertices, rows_at(table.reals, rows[vertices] - 1)


def flag_blocks(mesh: Mesh, groups: dict[str, Group], name: str) -> list[Block]:
    counts = {"Vertices": len(mesh.points), **{k: len(group) for k, group in groups.items()}}
    unwritten = {
        (array, keyword): _set_rows(values, array, name)
        for array in (CORNER, RIDGE, REQUIRED)
        for keyword, values in (
            ("Vertices", mesh.data[array].values if array in mesh.data else None),
            *((keyword, group.gather(array)) for keyword, group in groups.items()),
        )
        if values is not None
    }
    blocks = []
    for keyword, (entities, array) in FLAGS.items():
        host = next(iter(hosts_for(entities, counts)), entities)
        listed = unwritten.pop((array, host), ())
        source = origin_of(mesh).sources.get(keyword)
        if source is not None and np.array_equal(np.unique(source.integers), listed):
            blocks.append(source)
        elif len(listed):
            blocks.append(numeric_block(keyword, listed))
    for (array, keyword), listed in unwritten.items():
        if len(listed):
            warn(f"{name}: left out {array} on {keyword}, for which the format has no keyword")
    return blocks


def _set_rows(values: np.ndarray, array: str, name: str) -> np.ndarray:
    if values.size != len(values):
        raise GmfError(f"{name}: {array} must have one value a row, not shape {values.shape}")
    return np.flatnonzero((np.nan_to_num(values) if values.dtype.kind == "f" else values) != 0) + 1


def direction_blocks(mesh: Mesh, carried: list[Block], name: str) -> list[Block]:
    """Also takes a table out of ``carried`` when it has to grow."""
    blocks = []
    sources = origin_of(mesh).sources
    for array, (table_name, links_name, other_users) in DIRECTIONS.items():
        table = sources.get(table_name) or next(
            (b for b in carried if b.keyword == table_name), None
        )
        if table is not None and table.reals.shape[1] != mesh.dimension:
            table = None
        shared = table is not None and any(block.keyword in other_users for block in carried)
        if array not in mesh.data:
            blocks += [table] if table is not None and shared and table_name in sources else []
            continue
        values = mesh.data[array].values
        if (
            values.ndim != 2
            or np.nan_to_num(values[:, mesh.dimension :]).any()
            or (values.shape[1] < mesh.dimension)
        ):
            raise GmfError(f"{name}: {array} must have {mesh.dimension} components")
        values = values[:, : mesh.dimension]
        links = sources.get(links_name)
        if table is not None and links is not None and _says_the_same(mesh, table, links, values):
            # The shifted numbers are right only beside the very same normals.
            shifted = sources.get("shifted " + links_name)
            same_normals = bool(blocks) and blocks[0] is sources.get("Normals")
            blocks += [table, shifted if shifted is not None and same_normals else links]
            continue
        vertices = np.flatnonzero(np.isfinite(values).all(axis=1) & values.any(axis=1))
        kept = table.reals if table is not None and shared else values[:0]
        if table in carried and shared:
            carried.remove(table)
        rows = len(kept) + np.arange(len(vertices))
        if len(kept) or len(rows):
            reals = np.vstack([kept, values[vertices]])
            blocks.append(numeric_block(table_name, reals, mesh.dimension))
            blocks.append(numeric_block(links_name, np.column_stack([vertices, rows]) + 1))
    return blocks


def _says_the_same(mesh: Mesh, table: Block, links: Block, values: np.ndarray) -> bool:
    if links.integers[:, 0].max(initial=0) > len(values):
        return False
    vertices, stated = _linked(mesh, table, links)
    blanks = values.size - stated.size + np.count_nonzero(np.isnan(stated))
    return np.count_nonzero(np.isnan(values)) == blanks and np.array_equal(
        rows_at(values, vertices), stated, equal_nan=True
    )
