"""What meshio's Gmsh writers need."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..elements.kinds import Kind, order_in
from ..elements.shapes import Nodes
from ..errors import warn
from ..model.groups import references_of_set
from ..model.marks import Holder
from ..model.mesh import NONE, REF, RESERVED, Field, Mesh
from .adaptation import says_nothing, sets_as_arrays


def spelling(kind: Kind) -> tuple[str, Nodes]:
    """meshio reorders the other cells itself."""
    return kind.name, order_in("gmsh", kind) if kind.name == "wedge18" else kind.nodes


def _physical_of(mesh: Mesh, name: str) -> list[int] | None:
    """The tag and dimension of a set that is just one reference."""
    found = []
    for dimension in range(4):
        parts: list[Holder] = [cells for cells in mesh.cells if cells.dimension == dimension]
        references = references_of_set(parts, name)
        if references is None:
            return None
        found += [[reference, dimension] for reference in references]
    return found[0] if len(found) == 1 and found[0][0] > 0 else None


def arrange(mesh: Mesh, label: str) -> Mesh:
    """Sets that can be physical names stay; the others become views of 0 and 1."""
    for cells in mesh.cells:
        cells.data.setdefault(REF, Field(np.zeros(len(cells), np.int64)))
    if REF in mesh.data and says_nothing([mesh.data[REF].values]):
        del mesh.data[REF]
    named: dict[tuple[int, ...], str] = {}
    for name in mesh.cell_set_names():
        named.setdefault(tuple(_physical_of(mesh, name) or ()), name)
    named.pop((), None)
    others = [name for name in mesh.cell_set_names() if name not in named.values()]
    if others or mesh.sets:
        names = ", ".join(map(repr, dict.fromkeys([*others, *mesh.sets])))
        warn(f"{label}: a physical name is for one reference, so {names} become data of 0 and 1")
    sets_as_arrays(list(mesh.cells), others)
    sets_as_arrays([mesh], list(mesh.sets))
    return mesh


def finish(result: Any, mesh: Mesh, label: str) -> None:
    result.cell_data["gmsh:geometrical"] = list(result.cell_data["gmsh:physical"])
    result.field_data = {name: np.array(_physical_of(mesh, name)) for name in result.cell_sets}
    result.cell_sets = {}


def arrange_entities(mesh: Mesh, label: str) -> Mesh:
    """Version 4.1 has a block for each entity, and each entity must own a node."""
    mesh = arrange(mesh, label)
    mesh.cells = [
        cells.take(np.flatnonzero(cells.data[REF].values == reference))
        for cells in sorted(mesh.cells, key=lambda cells: cells.dimension)
        for reference in np.unique(cells.data[REF].values)
    ]
    lacking = len(mesh.cells) - len(mesh.points)
    if lacking <= 0:
        return mesh
    rows = np.append(np.arange(len(mesh.points)), np.zeros(lacking, int))
    data = {name: field.with_values(field.values[rows]) for name, field in mesh.data.items()}
    return replace(mesh, points=mesh.points[rows], data=data)


def finish_entities(result: Any, mesh: Mesh, label: str) -> None:
    finish(result, mesh, label)
    entities = np.array([(block.dim, tag) for tag, block in enumerate(result.cells, 1)])
    result.cell_data["gmsh:geometrical"] = [
        np.full(len(block), tag) for tag, block in enumerate(result.cells, 1)
    ]
    # Nodes in the order of their entities are the only ones that meshio reads back right.
    owners = np.minimum(np.arange(len(result.points)), len(entities) - 1)
    result.point_data["gmsh:dim_tags"] = entities[owners]


def only_solutions(mesh: Mesh, label: str) -> Mesh:
    """A view for each solution field; the references stand in when there is none."""
    holders = mesh.holders
    if any(name not in RESERVED for holder in holders for name in holder.data):
        lost = [
            name
            for name in RESERVED
            if not says_nothing([h.data[name].values if name in h.data else NONE for h in holders])
            or (name != REF and any(name in holder.data for holder in holders))
        ]
        if lost:
            warn(f"{label}: left out {', '.join(lost)}: views are made of solution fields")
        for holder in holders:
            holder.data = {name: f for name, f in holder.data.items() if name not in RESERVED}
    return mesh
