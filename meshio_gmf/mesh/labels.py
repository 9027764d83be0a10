"""The references of a mesh's cells, and the names that its sets give to them."""

from __future__ import annotations

import numpy as np

from ..errors import warn
from .mesh import REF, Holder, Mesh, size_of
from .references import references_of_set, rows_with_references

# For each name of a set, its references by the dimension of the cells; 0 stands for the points.
NamedReferences = dict[str, dict[int, list[int]]]


def references_of(holder: Holder) -> np.ndarray:
    """0 where there are none."""
    return holder.data[REF].values if REF in holder.data else np.zeros(size_of(holder), np.int64)


def rows_by_reference(holder: Holder) -> dict[int, np.ndarray]:
    """The rows of each reference, the lowest reference first."""
    references = references_of(holder)
    in_order = (references[1:] >= references[:-1]).all()
    order = np.arange(len(references)) if in_order else np.argsort(references, kind="stable")
    ranked = references if in_order else references[order]
    starts = np.flatnonzero(np.append(True, ranked[1:] != ranked[:-1])[: len(ranked)])
    return dict(zip(ranked[starts].tolist(), np.split(order, starts[1:])))


def _by_dimension(mesh: Mesh) -> dict[int, list[Holder]]:
    holders: dict[int, list[Holder]] = {0: [mesh]}
    for cells in (cells for cells in mesh.cells if cells.dimension):
        holders.setdefault(cells.dimension, []).append(cells)
    return holders


def named_references(mesh: Mesh) -> NamedReferences:
    """The sets that are made of whole references; the others are not listed."""
    holders, named = _by_dimension(mesh), {}
    for name in dict.fromkeys([*mesh.cell_set_names(), *mesh.sets]):
        found = {dimension: references_of_set(own, name) for dimension, own in holders.items()}
        if None not in found.values():
            named[name] = {dimension: values for dimension, values in found.items() if values}
    return named


def reference_names(mesh: Mesh) -> dict[tuple[int, int], str]:
    """For each (dimension, reference), the first set that is just that reference there."""
    names: dict[tuple[int, int], str] = {}
    for name, references in named_references(mesh).items():
        for dimension, values in references.items():
            if len(values) == 1:
                names.setdefault((dimension, values[0]), name)
    return names


def with_named_references(mesh: Mesh, named: NamedReferences) -> Mesh:
    """The mesh with a set for each name, of the entities that have its references."""
    mesh = mesh.copy()
    holders = _by_dimension(mesh)
    for name, references in named.items():
        for dimension, values in references.items():
            for holder in (each for each in holders.get(dimension, ()) if REF in each.data):
                if len(rows := rows_with_references(holder, values)):
                    holder.sets[name] = rows
    return mesh


def with_names_from(mesh: Mesh, other: Mesh, label: str) -> Mesh:
    """The mesh with the names that its references have in ``other``, which ``label`` names."""
    names = list(dict.fromkeys([*other.cell_set_names(), *other.sets]))
    named = named_references(other)
    mesh = with_named_references(mesh, named)
    if not names:
        warn(f"{label} has no names of references to give")
    if partial := [repr(name) for name in names if name not in named]:
        warn(f"{label}: left out {', '.join(partial)}, as they take only part of a reference")
    given = {name for holder in mesh.holders for name in holder.sets}
    if absent := [repr(name) for name in named if named[name] and name not in given]:
        warn(f"{label}: left out {', '.join(absent)}, as the mesh has none of their references")
    return mesh
