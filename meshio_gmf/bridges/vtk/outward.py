"""The mesh as a vtkUnstructuredGrid."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid

from ...codec.limits import MAX_NODES
from ...elements.kinds import POLYGON, POLYHEDRON
from ...elements.orders import reordered
from ...geometry import interpolation, polytopes
from ...geometry.interpolation import with_cell_means
from ...geometry.splitting import without_curved_pyramids
from ...gmf.cells.node_orders import NamedOrder
from ...gmf.files.reading import Solutions, read_mesh
from ...gmf.origin import census_of
from ...gmf.selection import Selection
from ...mesh import components, ragged
from ...mesh.components import MATRIX, SCALAR, SYMMETRIC, VECTOR
from ...mesh.mesh import (
    NONE,
    RESERVED,
    VTK_DIMENSION,
    VTK_ITERATIONS,
    VTK_TIME,
    Cells,
    Field,
    Mesh,
    first_of_each,
    row_numbers,
    values_on,
)
from ...mesh.references import POINT_IDS
from ...runtime.source import PathOrBuffer, name_of
from ...runtime.workers import run_spans
from ..vtk_model.provenance import PROVENANCE, provenance_of
from .arrays import cell_array, joined, vtk_array
from .cell_types import type_and_order


def read_dataset(
    path: PathOrBuffer, solutions: Solutions, node_order: NamedOrder, discontinuous: bool
) -> Any:
    mesh = read_mesh(path, solutions, node_order, Selection(end_to_end=True))
    shown = prepared(mesh, name_of(path), discontinuous, False)
    grid = grid_of(shown)
    grid.GetFieldData().AddArray(vtk_array(provenance_of(mesh, shown).as_array(), PROVENANCE))
    return grid


def prepared(mesh: Mesh, label: str, discontinuous: bool, point_ids: bool) -> Mesh:
    """The mesh with only the cells and fields that VTK has."""
    if point_ids:
        mesh = mesh.copy()
        mesh.data[POINT_IDS] = Field(row_numbers(mesh.rows, np.arange(len(mesh.points))))
    if not discontinuous:
        return without_curved_pyramids(with_cell_means(mesh, label), label)
    result = interpolation.discontinuous(mesh, label)
    if point_ids and result is not mesh:
        _number_own_points(mesh, result)
    return without_curved_pyramids(result, label)


def _number_own_points(before: Mesh, after: Mesh) -> None:
    """A point that belongs to one cell gets an id made from that cell's row in the file."""
    counts = census_of(before).counts
    firsts = dict(zip(counts, ragged.offsets_of(np.array(list(counts.values())))))
    for old, new in zip(before.cells, after.cells):
        if old.data.keys() - new.data.keys():
            cells = firsts[old.keyword] + row_numbers(old.rows, np.arange(len(old)))
            ids = counts["Vertices"] + cells[:, None] * MAX_NODES + np.arange(new.nodes.shape[1])
            after.data[POINT_IDS].values[new.nodes] = ids


def grid_of(mesh: Mesh) -> Any:
    grid = vtkUnstructuredGrid()
    points = vtkPoints()
    points.SetData(vtk_array(polytopes.in_space(mesh.points)))
    grid.SetPoints(points)
    _set_cells(grid, [cells for cells in mesh.cells if len(cells)])
    _add_arrays(grid.GetPointData(), {n: components.converted(f, 3) for n, f in mesh.data.items()})
    blocks = [
        replace(cells, data={n: components.converted(f, 3) for n, f in cells.data.items()})
        for cells in mesh.cells
    ]
    cell_data = {
        name: example.with_values(_on_all_cells(blocks, name, example))
        for name, example in first_of_each(cells.data for cells in blocks).items()
    }
    _add_arrays(grid.GetCellData(), cell_data)
    notes = {VTK_DIMENSION: mesh.dimension, VTK_TIME: mesh.time, VTK_ITERATIONS: mesh.iterations}
    for name, value in notes.items():
        if value is not None:
            grid.GetFieldData().AddArray(vtk_array(np.array([value]), name))
    return grid


def _on_all_cells(blocks: list[Cells], name: str, example: Field) -> np.ndarray:
    own = [cells.data[name].values for cells in blocks if name in cells.data]
    if len(own) == len(blocks) or any(values.dtype != example.values.dtype for values in own):
        return joined([values_on(cells, name, example) for cells in blocks])
    # Zeros that are never written take no time and no memory.
    starts = ragged.offsets_of(np.array([len(cells) for cells in blocks]))
    values = example.blank(starts[-1])
    for cells, start in zip(blocks, starts):
        if name in cells.data:
            values[start : start + len(cells)] = cells.data[name].values
    return values


def _add_arrays(attributes: Any, fields: dict[str, Field]) -> None:
    # The first field of each type is the active one, which filters take by default.
    roles = {
        SCALAR: attributes.SCALARS,
        VECTOR: attributes.VECTORS,
        SYMMETRIC: attributes.TENSORS,
        MATRIX: attributes.TENSORS,
    }
    for name, field in fields.items():
        if name == POINT_IDS and not field.keyword:
            attributes.SetGlobalIds(vtk_array(field.values, name, ids=True))
            continue
        index = attributes.AddArray(vtk_array(field.values, name))
        role = roles.get(field.type)
        if role is not None and name not in RESERVED and attributes.GetAttribute(role) is None:
            attributes.SetActiveAttribute(index, role)


def _set_cells(grid: Any, blocks: list[Cells]) -> None:
    if not blocks:
        grid.Allocate(1)
        return
    starts = ragged.offsets_of(np.array([len(cells) for cells in blocks]))
    types = np.empty(starts[-1], np.uint8)
    lists, own_offsets = [], []
    for cells, start in zip(blocks, starts):
        types[start : start + len(cells)], order = type_and_order(cells.kind)
        if cells.kind == POLYHEDRON:
            offsets, nodes = polytopes.vertices_of(cells)
        elif cells.kind == POLYGON:
            offsets, nodes = cells.face_offsets, cells.nodes
        else:
            offsets, nodes = NONE, reordered(cells.nodes, cells.kind.nodes, order).reshape(-1)
        lists.append(nodes)
        own_offsets.append(offsets)
    connectivity = joined(lists)
    narrow = connectivity.dtype == np.int32 and len(connectivity) < 2**31
    all_offsets = np.zeros(starts[-1] + 1, np.int32 if narrow else np.int64)
    for cells, start, offsets in zip(blocks, starts, own_offsets):
        ends = all_offsets[start + 1 : start + 1 + len(cells)]
        if len(offsets):
            ends[:] = offsets[1:] + all_offsets[start]
        else:
            _fill_evenly(ends, int(all_offsets[start]), cells.nodes.shape[1])
    arguments = vtk_array(types), cell_array(all_offsets, connectivity)
    if any(cells.kind == POLYHEDRON for cells in blocks):
        _set_with_faces(grid, arguments, blocks)
    else:
        # Saying that there are no faces spares VTK a search for polyhedra.
        getattr(grid, "SetPolyhedralCells", grid.SetCells)(*arguments, None, None)


def _fill_evenly(ends: np.ndarray, start: int, width: int) -> None:
    """``start + width * (1, 2, ...)``, with no temporary as long as the cells."""
    step = min(len(ends), 1 << 18)
    ramp = np.arange(1, step + 1, dtype=ends.dtype) * ends.dtype.type(width)

    def fill(span: slice) -> None:
        first = ends.dtype.type(start + span.start * width)
        np.add(ramp[: span.stop - span.start], first, out=ends[span])

    run_spans(len(ends), step, fill)


def _set_with_faces(grid: Any, arguments: tuple[Any, Any], blocks: list[Cells]) -> None:
    polyhedra = [cells for cells in blocks if cells.kind == POLYHEDRON]
    nodes = joined([cells.nodes for cells in polyhedra])
    offsets = ragged.join([cells.face_offsets for cells in polyhedra])
    counts = np.concatenate(
        [np.diff(c.cell_offsets) if c.kind == POLYHEDRON else np.zeros(len(c), int) for c in blocks]
    )
    faces_by_cell = ragged.offsets_of(counts)
    if hasattr(grid, "SetPolyhedralCells"):
        locations = cell_array(faces_by_cell, np.arange(len(offsets) - 1, dtype=nodes.dtype))
        grid.SetPolyhedralCells(*arguments, locations, cell_array(offsets, nodes))
        return
    # Before VTK 9.4: one stream of a cell's face count, then each face's size and nodes.
    stream = np.insert(nodes.astype(np.int64), offsets[:-1], np.diff(offsets))
    first_faces = faces_by_cell[:-1][counts > 0]
    places = offsets[first_faces] + first_faces
    stream = np.insert(stream, places, counts[counts > 0])
    starts = np.full(len(counts), -1, np.int64)
    starts[counts > 0] = places + np.arange(len(places))
    grid.SetCells(*arguments, vtk_array(starts, ids=True), vtk_array(stream, ids=True))
