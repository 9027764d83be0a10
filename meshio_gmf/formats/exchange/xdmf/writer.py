"""Write one grid, a series of grids in time, or the grids that dolfinx reads."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from ....elements.shapes import WEDGE
from ....errors import GmfError
from ....geometry.orientation import mirror
from ....geometry.substitutes import with_kinds
from ....mesh.mesh import REF, Cells, Holder, Mesh, first_of_each, values_on
from ....mesh.names import Names
from ....mesh.notes import notes_of
from ....runtime.destination import staged
from ....runtime.source import is_path, name_of
from ...capacity import FULL, LINEAR, PLANE_OR_SPACE, QUADRATIC, Capacity
from ...options import check_options
from ...record import Output, on_one_mesh
from ...reduction import reduced, sets_as_arrays
from . import dolfinx
from .storage import Storage, storage_beside
from .topologies import TOPOLOGIES, mixed

# Attributes of ours in the XML, which other readers pass over.
NOTES, IS_SET = "MeshioGmfNotes", "MeshioGmfSet"
_ATTRIBUTE_TYPES = {1: "Scalar", 2: "Vector", 3: "Vector", 9: "Tensor"}
_GEOMETRY_OF_MESH = "xpointer(/Xdmf/Domain/Grid[@Name='mesh']/Geometry)"


def _straight_if_mixed(mesh: Mesh, label: str) -> Mesh:
    """meshio cannot read back a mixed topology that has curved cells or vertices."""
    if len({cells.kind for cells in mesh.cells}) == 1:
        return mesh
    lacking = [cells.kind.name for cells in mesh.cells]
    return with_kinds(mesh, LINEAR.split(), label, "mixed xdmf", lacking)


# XDMF's six components are in another order than VTK's, so tensors go in full.
_CAPACITY = Capacity(
    f"vertex {LINEAR} {QUADRATIC}",
    spaces=PLANE_OR_SPACE,
    point_fields=FULL,
    cell_fields=FULL,
    point_tag=REF,
    cell_tag=REF,
    sets="own",
    names=Names(r"[\x00-\x1f\x7f\ufffe\uffff]"),
    prepare=_straight_if_mixed,
    unwritten="polygon polyhedron hexahedron64 hexahedron125 time",
)


def write(output: Output, mesh: Mesh) -> None:
    with _domain(output) as (domain, storage):
        domain.set(NOTES, notes_of(mesh))
        if output.program == "dolfinx":
            mesh = dolfinx.fitted(mesh, _CAPACITY, output.label)
            _add_data(_add_grids_of_dolfinx(domain, storage, mesh), storage, mesh, mesh.cells[:1])
        else:
            mesh = _fitted(mesh, _CAPACITY, output)
            grid = SubElement(domain, "Grid", Name="Grid")
            _add_geometry(grid, storage, mesh)
            _add_topology(grid, storage, mesh, mesh.cells)
            _add_data(grid, storage, mesh, mesh.cells)


def write_steps(output: Output, steps: Sequence[Mesh]) -> None:
    """Steps on the same mesh share its arrays."""
    capacity, for_dolfinx = replace(_CAPACITY, time=True), output.program == "dolfinx"
    with _domain(output) as (domain, storage):
        series = Element("Grid", Name="steps", GridType="Collection", CollectionType="Temporal")
        before, shared = None, Element("Grid")
        for index, mesh in enumerate(on_one_mesh(steps, output.label) if for_dolfinx else steps):
            if before is None:
                domain.set(NOTES, notes_of(mesh))
            grid = SubElement(series, "Grid", Name=f"step {index}", GridType="Uniform")
            SubElement(grid, "Time", Value=repr(float(index if mesh.time is None else mesh.time)))
            if mesh.iterations is not None:
                SubElement(grid, "Information", Name="Iterations", Value=str(mesh.iterations))
            if for_dolfinx:
                mesh = dolfinx.fitted(mesh, capacity, output.label)
                if before is None:
                    shared = _add_grids_of_dolfinx(domain, storage, mesh.copy())
                mesh.cells = mesh.cells[:1]
            else:
                mesh = _fitted(mesh, capacity, output)
                if before is None or not _same_grid(before, mesh):
                    shared = Element("Grid")
                    _add_geometry(shared, storage, mesh)
                    _add_topology(shared, storage, mesh, mesh.cells)
            grid.extend(shared)
            _add_data(grid, storage, mesh, mesh.cells)
            before = mesh
        domain.append(series)


def _fitted(mesh: Mesh, capacity: Capacity, output: Output) -> Mesh:
    """ParaView wants a prism mirrored from how meshio and VTK 9.7 read it."""
    mesh = reduced(mesh, capacity, "xdmf", output.label)
    if output.program == "paraview":
        mesh.cells = [mirror(cells) if cells.kind.shape == WEDGE else cells for cells in mesh.cells]
    return mesh


def _same_grid(one: Mesh, other: Mesh) -> bool:
    return (
        np.array_equal(one.points, other.points)
        and [cells.kind for cells in one.cells] == [cells.kind for cells in other.cells]
        and all(np.array_equal(a.nodes, b.nodes) for a, b in zip(one.cells, other.cells))
    )


@contextmanager
def _domain(output: Output) -> Iterator[tuple[Element, Storage]]:
    check_options(output, "xdmf", "data_format", "compression", "compression_opts")
    if not is_path(output.path):
        raise GmfError(f"{output.label}: xdmf needs the name of a file, not a buffer")
    root = Element("Xdmf", {"Version": "3.0", "xmlns:xi": "http://www.w3.org/2001/XInclude"})
    with staged(name_of(output.path)) as stage, storage_beside(stage, output) as storage:
        yield SubElement(root, "Domain"), storage
        storage.write_document(root)


def _add_grids_of_dolfinx(domain: Element, storage: Storage, mesh: Mesh) -> Element:
    """Returns the grid ``mesh``. The references leave the blocks for their grids of tags."""
    whole = SubElement(domain, "Grid", Name="mesh", GridType="Uniform")
    _add_geometry(whole, storage, mesh)
    topology = _add_topology(whole, storage, mesh, mesh.cells[:1])
    for cells in mesh.cells:
        name = dolfinx.name_of_tags(cells, mesh)
        grid = SubElement(domain, "Grid", Name=name, GridType="Uniform")
        SubElement(grid, "xi:include", xpointer=_GEOMETRY_OF_MESH)
        # dolfinx takes the first attribute for the tags.
        tags = cells.data.pop(REF).values.astype(np.int32)
        if cells is mesh.cells[0]:
            grid.append(topology)
            _add_attribute(grid, storage, name, "Cell", tags)
        else:
            _add_topology(grid, storage, mesh, [cells])
            _add_attribute(grid, storage, name, "Cell", tags)
            _add_attributes(grid, storage, "Cell", [cells])
    return whole


def _add_geometry(grid: Element, storage: Storage, mesh: Mesh) -> None:
    geometry = SubElement(grid, "Geometry", GeometryType="XYZ"[: mesh.dimension])
    storage.add(geometry, mesh.points, "points")


def _add_topology(grid: Element, storage: Storage, mesh: Mesh, blocks: list[Cells]) -> Element:
    dtype = np.int32 if len(mesh.points) < 2**31 else np.int64
    topology = SubElement(grid, "Topology", TopologyType="Mixed")
    topology.set("NumberOfElements", str(sum(map(len, blocks))))
    if len(blocks) > 1:
        storage.add(topology, mixed(blocks, dtype), "cells")
    else:
        topology.set("TopologyType", TOPOLOGIES[blocks[0].kind.name][0])
        topology.set("NodesPerElement", str(len(blocks[0].kind.nodes)))
        storage.add(topology, blocks[0].nodes.astype(dtype, copy=False), "cells")
    return topology


def _add_data(grid: Element, storage: Storage, mesh: Mesh, blocks: list[Cells]) -> None:
    _add_attributes(grid, storage, "Node", [mesh])
    _add_attributes(grid, storage, "Cell", blocks)


def _add_attributes(grid: Element, storage: Storage, centre: str, own: Sequence[Holder]) -> None:
    holders = list(own)
    fields = first_of_each(holder.data for holder in holders)
    sets_as_arrays(holders, list(dict.fromkeys(name for h in holders for name in h.sets)))
    for name, example in first_of_each(holder.data for holder in holders).items():
        parts = [
            values_on(h, name, example) if isinstance(h, Cells) else example.values for h in own
        ]
        values = parts[0] if len(parts) == 1 else np.concatenate(parts)
        attribute = _add_attribute(grid, storage, name, centre, values)
        if name not in fields:
            attribute.set(IS_SET, "1")


def _add_attribute(
    grid: Element, storage: Storage, name: str, centre: str, values: np.ndarray
) -> Element:
    kind = _ATTRIBUTE_TYPES[int(np.prod(values.shape[1:]))]
    attribute = SubElement(grid, "Attribute", Name=name, AttributeType=kind, Center=centre)
    storage.add(attribute, values, name)
    return attribute
