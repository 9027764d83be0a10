"""Write a Tecplot text file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import chain, product
from typing import Any

import numpy as np

from ....elements.shapes import HEXAHEDRON, QUAD
from ....errors import warn
from ....geometry.faces import top_dimension
from ....geometry.subsets import without_unused_points
from ....mesh.labels import rows_by_reference
from ....mesh.mesh import REF, Cells, Field, Mesh, values_on
from ....mesh.names import Names
from ....numbers.streams import write_table, write_wrapped
from ....runtime.destination import destinations
from ...capacity import LINEAR, PLANE_OR_SPACE, SCALARS, Capacity
from ...options import check_options
from ...record import Output
from ...reduction import reduced
from ...zones import plain_name, zone_names
from .zones import COLLAPSED, TAG, ZONE_TYPES

_CAPACITY = Capacity(
    LINEAR,
    spaces=PLANE_OR_SPACE,
    point_fields=SCALARS,
    cell_fields=SCALARS,
    cell_tag=REF,
    sets="own",
    names=Names(r"[^A-Za-z0-9_]|^[xyzXYZ]$", 80),
    unwritten="polygon polyhedron time",
)
_VALUES_A_LINE = 10

Write = Callable[[Any], object]


def write(output: Output, mesh: Mesh) -> None:
    check_options(output, "tecplot")
    mesh = reduced(mesh, _CAPACITY, "tecplot", output.label)
    top, examples = top_dimension(mesh), mesh.cell_fields()
    inner = [cells for cells in mesh.cells if cells.dimension == top]
    if lost := dict.fromkeys(repr(name) for cells in inner for name in cells.sets):
        warn(f"{output.label}: left out the sets {', '.join(lost)}, as the cells are in one zone")
    for cells in inner:
        cells.sets = {}
    names = zone_names(mesh, "tecplot", output.label)
    zones: dict[tuple[int, int], list[Cells]] = {}
    for cells in (cells for cells in mesh.cells if cells.dimension < top):
        for reference, rows in rows_by_reference(cells).items():
            zones.setdefault((top - cells.dimension, reference), []).append(cells.take(rows))
    if blank := _fill_with_zeros([*inner, *chain(*zones.values())], examples):
        warn(f"{output.label}: {', '.join(blank)}: written as 0 on the cells that have no value")
    variables = [*"XYZ"[: mesh.dimension], *mesh.data, *(TAG if n == REF else n for n in examples)]
    with destinations([output.path]) as (file,):
        listed = ", ".join(f'"{name}"' for name in variables)
        file.write(f'TITLE = "Written by meshio-gmf"\nVARIABLES = {listed}\n'.encode())
        _write_zone(file.write, "cells", replace(mesh, cells=inner), examples)
        for (depth, reference), blocks in sorted(zones.items()):
            title = names.get((top - depth, reference), plain_name(reference, depth))
            _write_zone(
                file.write, title, without_unused_points(replace(mesh, cells=blocks)), examples
            )


def _fill_with_zeros(blocks: list[Cells], examples: dict[str, Field]) -> list[str]:
    """Every zone has every variable, and Tecplot has no number for a missing value."""
    blank = {}
    for cells, (name, example) in product(blocks, examples.items()):
        values = values_on(cells, name, example)
        if (missing := np.isnan(values)).any():
            blank[repr(name)], values = True, np.where(missing, 0, values)
        cells.data[name] = Field(values)
    return list(blank)


def _write_zone(write: Write, title: str, mesh: Mesh, examples: dict[str, Field]) -> None:
    shape = mesh.cells[0].kind.shape
    if len(mesh.cells) > 1 or shape not in ZONE_TYPES:
        shape = HEXAHEDRON if shape.dimension == 3 else QUAD
    arrays = [*mesh.points.T, *(field.values for field in mesh.data.values())]
    head = (
        f'ZONE T = "{title}", NODES = {len(mesh.points)}, ELEMENTS = {sum(map(len, mesh.cells))},\n'
        f"DATAPACKING = BLOCK, ZONETYPE = {ZONE_TYPES[shape]}"
    )
    if examples:
        span = "-".join(map(str, sorted({len(arrays) + 1, len(arrays) + len(examples)})))
        head += f",\nVARLOCATION = ([{span}] = CELLCENTERED)"
    write(f"{head}\n".encode())
    arrays += [
        np.concatenate([cells.data[name].values for cells in mesh.cells]) for name in examples
    ]
    for values in arrays:
        write_wrapped(write, values, _VALUES_A_LINE, title)
    for cells in mesh.cells:
        own = cells.kind.shape
        write_table(
            write, cells.nodes if own == shape else cells.nodes[:, COLLAPSED[own]], title, add=1
        )
