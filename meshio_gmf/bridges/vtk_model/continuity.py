"""Cells that were taken apart to show a high-order field get their shared vertices back."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...elements import kinds
from ...elements.bases import evaluation
from ...errors import warn
from ...geometry.interpolation import carry_values, is_smooth, nodal_field_names
from ...geometry.merging import in_order_of_appearance, row_keys
from ...geometry.subsets import points_used
from ...mesh.mesh import NONE, UNTYPED, Cells, Field, Mesh, Sampling, free_name

# Copies of a value that were computed in different cells agree to this part of the largest.
_ROUNDING = 1e-9


class Loosened(NamedTuple):
    """A block that was given points of its own."""

    kind: str
    # Its high-order fields with none of their rows, and the point array that each became.
    fields: dict[str, Field]
    arrays: dict[str, str]


class Sharing(NamedTuple):
    # By the name of the kind that VTK was given.
    loosened: dict[str, Loosened]
    nodes: dict[str, np.ndarray]
    # The vertices that are no node of what VTK was given, with their places and data.
    hidden: np.ndarray
    points: np.ndarray
    data: dict[str, Field]


def sharing_of(mesh: Mesh, shown: Mesh) -> Sharing | None:
    """None if the points are still shared."""
    arrays = {
        name: free_name(f"{name}_cells", mesh.data) if name in mesh.data else name
        for name in nodal_field_names(mesh)
    }
    if not shown.data.keys() & arrays.values():
        return None
    loosened, nodes, seen = {}, {}, []
    for old, new in zip(mesh.cells, shown.cells):
        if old.kind.shape != new.kind.shape:
            continue
        nodes[new.kind.name] = old.nodes
        own = {n: f.with_values(f.values[:0]) for n, f in old.data.items() if n in arrays}
        if own:
            loosened[new.kind.name] = Loosened(old.kind.name, own, arrays)
            copied = evaluation(new.kind, old.kind.positions).max(axis=1).round(9) == 1
            old = old if copied.all() else replace(old, nodes=old.nodes.compress(copied, axis=1))
        seen.append(old)
    hidden = np.flatnonzero(~points_used(seen, len(mesh.points)))
    data = {name: field.with_values(field.values[hidden]) for name, field in mesh.data.items()}
    return Sharing(loosened, nodes, hidden, mesh.points[hidden], data)


def with_shared_points(mesh: Mesh, sharing: Sharing, count: int, label: str) -> Mesh:
    """``mesh`` has one block of each kind. ``count``: how many vertices the file had."""
    shapes = {_kind(name).shape.dimension for name in sharing.loosened}
    if any(
        cells.dimension in shapes and cells.kind.name not in sharing.nodes for cells in mesh.cells
    ) or not any(cells.kind.name in sharing.loosened for cells in mesh.cells):
        warn(
            f"{label}: the cells that showed a high-order field have been cut or replaced, so they "
            "share no vertices; read with discontinuous off to keep them joined"
        )
        return mesh
    own = [_kind(sharing.loosened[c.kind.name].kind) if c.kind.name in sharing.loosened else c.kind
           for c in mesh.cells]  # fmt: skip

    def at_nodes(values: np.ndarray, smooth: bool = True) -> np.ndarray:
        """A row for each node of each cell, as the file had them."""
        parts = [
            values[cells.nodes.reshape(-1)]
            if kind == cells.kind
            else _evaluated(cells, kind.positions, values, smooth).reshape(-1, *values.shape[1:])
            for cells, kind in zip(mesh.cells, own)
        ]
        return np.concatenate(parts)

    places = at_nodes(mesh.points)
    sizes = [
        c.nodes.size if k == c.kind else len(c) * len(k.nodes) for c, k in zip(mesh.cells, own)
    ]
    stored = [sharing.nodes.get(cells.kind.name, NONE).reshape(-1) for cells in mesh.cells]
    numbers = np.concatenate(stored)
    whole = list(map(len, stored)) == sizes and len(stored) == len(sharing.nodes)
    whole = whole and _agree(places, numbers)
    if not whole:
        step = _ROUNDING * (np.ptp(places) or 1)
        first, numbers = in_order_of_appearance(row_keys([np.round(places / step)], ranked=False))
        count = len(first)

    def shared(values: np.ndarray) -> np.ndarray:
        result = Field(values).blank(count)
        result[numbers] = values
        return result

    result = replace(mesh.copy(), points=shared(places), data={}, sets={})
    nodal = {array for each in sharing.loosened.values() for array in each.arrays.values()}
    for name, field in mesh.data.items():
        values = at_nodes(field.values, is_smooth(name, field))
        if name in nodal or (is_smooth(name, field) and not _agree(values, numbers)):
            _add_nodal_field(result.cells, name, field, sharing)
        else:
            result.data[name] = field.with_values(shared(values))
    for cells, kind, nodes in zip(result.cells, own, np.split(numbers, np.cumsum(sizes))):
        cells.kind, cells.nodes = kind, nodes if kind.is_poly else nodes.reshape(len(cells), -1)
    if whole:
        _add_hidden(result, sharing)
    return result


def _kind(name: str) -> kinds.Kind:
    kind = kinds.named(name)
    assert kind is not None
    return kind


def _evaluated(
    cells: Cells, positions: np.ndarray, values: np.ndarray, smooth: bool = True
) -> np.ndarray:
    return carry_values(evaluation(cells.kind, positions), values[cells.nodes], smooth)


def _agree(values: np.ndarray, numbers: np.ndarray) -> bool:
    """Whether the rows with the same number are the same."""
    last = np.empty(numbers.max() + 1, np.int64)
    last[numbers] = np.arange(len(numbers))
    tolerance = _ROUNDING * np.abs(values[np.isfinite(values)]).max(initial=0)
    return np.allclose(values, values[last[numbers]], rtol=0, atol=tolerance, equal_nan=True)


def _add_nodal_field(blocks: list[Cells], array: str, field: Field, sharing: Sharing) -> None:
    for cells in blocks:
        about = sharing.loosened.get(cells.kind.name)
        if about is None:
            continue
        name = next((name for name, each in about.arrays.items() if each == array), array)
        if name in about.arrays and name not in about.fields:
            continue
        example = about.fields.get(name, Field(NONE, UNTYPED))
        sampling = example.sampling or Sampling(cells.kind.degree, cells.kind.positions)
        values = _evaluated(cells, sampling.positions, field.values)
        cells.data[name] = replace(field, values=values.reshape(len(cells), -1), sampling=sampling)


def _add_hidden(mesh: Mesh, sharing: Sharing) -> None:
    """Give the vertices that VTK never had their labels, and the unused ones all that they had."""
    rows = sharing.hidden
    unused = ~points_used(mesh.cells, len(mesh.points))[rows]
    mesh.points[rows[unused]] = 0
    mesh.points[rows[unused], : sharing.points.shape[1]] = sharing.points[unused]
    for name, stored in sharing.data.items():
        field = mesh.data.get(name)
        if field is not None and field.values.shape[1:] == stored.values.shape[1:]:
            chosen = unused if is_smooth(name, field) else slice(None)
            field.values[rows[chosen]] = stored.values[chosen]
