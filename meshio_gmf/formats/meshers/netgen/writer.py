"""Write the sections that old and new releases of Netgen both read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ....elements.orders import reordered
from ....geometry.measures import are_inverted
from ....geometry.polytopes import in_space
from ....geometry.topology.facets import sides_at_faces
from ....mesh.labels import references_of, rows_by_reference
from ....mesh.mesh import REF, Cells, Mesh
from ....mesh.names import Names
from ....mesh.ragged import in_turn
from ....numbers.streams import write_rows
from ....runtime.destination import destinations
from ...capacity import PLANE_OR_SPACE, Capacity
from ...options import check_text_options
from ...record import Output
from ...reduction import reduced
from ...zones import zone_names
from .elements import CELLS, NAME_SECTIONS, SIGNATURE, order_of

# Netgen keeps a name for every number up to the highest, and counts them from 1.
_CAPACITY = Capacity(
    CELLS,
    spaces=PLANE_OR_SPACE,
    cell_tag=REF,
    tag_range=(1, 1_000_000),
    sets="own",
    names=Names(r"[\s\x00-\x1f\x7f]"),
    unwritten="point_references",
)
_SECTIONS = {2: "surfaceelements", 3: "volumeelements", 1: "edgesegmentsgi2", 0: "pointelements"}

Write = Callable[[Any], object]


def write(output: Output, mesh: Mesh) -> None:
    check_text_options(output, "netgen", "float_fmt")
    mesh = reduced(mesh, _CAPACITY, "netgen", output.label)
    names = zone_names(mesh, "netgen", output.label, shared=True)
    mesh = _with_materials_in_order(mesh)
    domains, points = _domains(mesh), in_space(mesh.points)
    with destinations([output.path]) as (file,):
        file.write(SIGNATURE + f"\nmesh3d\n\ndimension\n{mesh.dimension}\n\ngeomtype\n0\n".encode())
        for dimension, section in _SECTIONS.items():
            blocks = [cells for cells in mesh.cells if cells.dimension == dimension]
            if not dimension:
                file.write(f"\npoints\n{len(points)}\n".encode())
                float_fmt = output.options.get("float_fmt")
                write_rows(file.write, len(points), lambda s: [points[s]], "points", float_fmt)
            file.write(f"\n{section}\n{sum(map(len, blocks))}\n".encode())
            for cells in blocks:
                _write_cells(file.write, cells, domains.get(cells))
        _write_names(file.write, mesh, names)
        file.write(b"\nendmesh\n")


def _indices(cells: Cells) -> np.ndarray:
    return references_of(cells) if REF in cells.data else np.ones(len(cells), np.int64)


def _domains(mesh: Mesh) -> dict[Cells, np.ndarray]:
    """For each face, domin and domout: the materials behind it and before it, or 0 for none."""
    sides = sides_at_faces(mesh, mesh.dimension)
    if not sides.blocks:
        return {}
    materials, domains = np.concatenate([*map(_indices, sides.blocks), [0]]), {}
    inverted = np.concatenate([are_inverted(c, mesh.points) for c in sides.blocks])
    for index, (faces, first) in enumerate(zip(sides.faces, sides.listed)):
        second = np.where(first < 0, -1, sides.partner[first])
        outward = (sides.facing(index) == first) ^ inverted[sides.cell_of(first)]
        behind, before = np.where(outward, [first, second], [second, first])
        domains[faces] = np.column_stack([materials[sides.cell_of(s)] for s in (behind, before)])
    return domains


def _write_cells(write: Write, cells: Cells, domains: np.ndarray | None) -> None:
    kind, indices = cells.kind, _indices(cells)

    def columns(span: slice) -> list[np.ndarray]:
        nodes, index = (
            reordered(cells.nodes[span], kind.nodes, order_of(kind)) + 1,
            indices[span, None],
        )
        zero = np.zeros_like(index)
        count = zero + len(kind.nodes)
        both = np.hstack([zero, zero]) if domains is None else domains[span]
        return [
            [nodes, index],
            [index, zero, nodes, zero - 1, zero - 1, both, index, zero, index, zero],
            [index, index, both, count, nodes],
            [index, count, nodes],
        ][cells.dimension]

    write_rows(write, len(cells), columns, kind.name)


def _used(mesh: Mesh, dimension: int) -> list[int]:
    """The indices of one dimension, in the order in which they first come."""
    blocks = (cells for cells in mesh.cells if cells.dimension == dimension)
    return list(dict.fromkeys(index for cells in blocks for index in in_turn(_indices(cells))))


def _with_materials_in_order(mesh: Mesh) -> Mesh:
    used = _used(mesh, 2)
    if mesh.dimension == 3 or used == sorted(used):
        return mesh
    parts = [
        (reference, cells.take(rows))
        for cells in mesh.cells
        for reference, rows in rows_by_reference(cells).items()
    ]
    return replace(mesh, cells=[cells for _, cells in sorted(parts, key=lambda part: part[0])])


def _write_names(write: Write, mesh: Mesh, names: dict[tuple[int, int], str]) -> None:
    for depth, section in enumerate(NAME_SECTIONS):
        dimension = mesh.dimension - depth
        own = {i: names.get((dimension, i), f"cd{depth}_{i}") for i in _used(mesh, dimension)}
        if mesh.dimension == dimension == 2:
            # In the plane Netgen numbers materials as they come, and takes a number's last line.
            # Other readers go by the index, and take a name's last line.
            pairs = [(n, own[i]) for place, i in enumerate(own, 1) for n in (place, i)]
        else:
            pairs = [(i, own.get(i, "default")) for i in range(1, max(own, default=0) + 1)]
        if pairs:
            lines = "".join(f"{number} {name}\n" for number, name in pairs)
            write(f"\n{section}\n{len(pairs)}\n{lines}".encode())
