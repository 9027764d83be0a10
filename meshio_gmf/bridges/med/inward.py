"""MEDCoupling's meshes and fields as the mesh."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import medcoupling as mc
import numpy as np

from ...elements import kinds
from ...elements.bases import from_frame
from ...elements.kinds import POLYGON, POLYHEDRON, Kind, med_order
from ...elements.orders import reordered
from ...errors import GmfError, warn
from ...geometry import orientation, polytopes
from ...mesh import ragged
from ...mesh.component_names import apply_component_names
from ...mesh.families import apply_families
from ...mesh.mesh import NONE, RESERVED, Cells, Field, Mesh, Sampling, size_of
from ...runtime.source import is_path
from .cell_types import NAMES, as_numpy, reference_corners


def from_med(source: Any, fields: Any = None, step: int = -1) -> Mesh:
    label = os.fspath(source) if is_path(source) else "MED mesh"
    with _naming(label):
        return _step(*_unpack(source, fields, label), step, label)


def steps_in_file(
    path: str, mesh_name: str | None, is_sauv: bool
) -> tuple[int, Callable[[int], Mesh]]:
    """How many steps a MED or GIBI file has, and what makes the mesh of one."""
    os.stat(path)
    with _naming(path):
        data = mc.SauvReader.New(path).loadInMEDFileDS() if is_sauv else mc.MEDFileData(path)
        file_mesh, series = _chosen(data, mesh_name, path)

    def load(step: int) -> Mesh:
        with _naming(path):
            return _step(file_mesh, series, step, path)

    return max(len(_clocks(series)), 1), load


@contextmanager
def _naming(label: str) -> Iterator[None]:
    try:
        yield
    except mc.InterpKernelException as error:
        raise GmfError(f"{label}: {' '.join(str(error).split())}") from None


def _step(file_mesh: Any, series: list[Any], step: int, label: str) -> Mesh:
    mesh, by_type = _mesh(file_mesh, label)
    _add_fields(mesh, by_type, series, step, label)
    return mesh


def _chosen(data: Any, name: str | None, label: str) -> tuple[Any, list[Any]]:
    meshes = {mesh.getName(): mesh for mesh in data.getMeshes() or ()}
    listed = ", ".join(map(repr, meshes))
    if not meshes:
        raise GmfError(f"{label}: there is no mesh")
    if name is None:
        name = next(iter(meshes))
        if len(meshes) > 1:
            warn(f"{label}: of the meshes {listed}, only {name!r} is read; --mesh-name picks one")
    if name not in meshes:
        raise GmfError(f"{label}: there is no mesh {name!r}; it has {listed}")
    return meshes[name], [f for f in data.getFields() or () if f.getMeshName() == name]


def _unpack(source: Any, fields: Any, label: str) -> tuple[Any, list[Any]]:
    """A file mesh and its MultiTS fields, whatever form they came in."""
    if is_path(source):
        os.stat(source)
        source = mc.MEDFileData(os.fspath(source))
    if isinstance(source, mc.MEDFileData):
        return _chosen(source, None, label)
    if isinstance(source, mc.MEDCouplingField):
        source, fields = source.getMesh(), [source, *(fields or ())]
    fields = [fields] if isinstance(fields, mc.MEDCouplingField) else list(fields or ())
    if isinstance(source, mc.MEDCouplingMesh):
        return _as_file_objects(source, fields)
    if not isinstance(source, mc.MEDFileMesh):
        raise GmfError(f"expected a MED mesh, field or path, not {type(source).__name__}")
    return source, _as_series(fields)


def _as_file_objects(mesh: Any, fields: list[Any]) -> tuple[Any, list[Any]]:
    grid = mesh.buildUnstructured().deepCopy()
    if isinstance(mesh, mc.MEDCouplingStructuredMesh):
        _turn_grid_counter_clockwise(grid)
    grid.setName(grid.getName() or "mesh")
    order = grid.getRenumArrForMEDFileFrmt()
    moved = []
    for index, field in enumerate(fields):
        moved.append(field.clone(True))
        moved[-1].setName(field.getName() or f"sol{index + 1}")
        moved[-1].setMesh(grid.deepCopy())
        moved[-1].renumberCells(order, False)
    grid.renumberCells(order, False)
    file_mesh = mc.MEDFileUMesh()
    file_mesh.setMeshAtLevel(0, grid)
    return file_mesh, _as_series(moved)


def _as_series(fields: list[Any]) -> list[Any]:
    made: dict[str, Any] = {}
    for index, field in enumerate(fields):
        if isinstance(field, mc.MEDCouplingField):
            field = (
                field if isinstance(field, mc.MEDCouplingFieldDouble) else field.convertToDblField()
            )
            made.setdefault(field.getName(), mc.MEDFileFieldMultiTS()).appendFieldNoProfileSBT(
                field
            )
        else:
            made[f"/{index}"] = field
    return list(made.values())


def _turn_grid_counter_clockwise(grid: Any) -> None:
    """MEDCoupling makes the quadrilaterals of a plane grid clockwise; solvers want the reverse."""
    if grid.getMeshDimension() == grid.getSpaceDimension() == 2:
        grid.changeSpaceDimension(3, 0.0)
        grid.orientCorrectly2DCells([0.0, 0.0, 1.0], False)
        grid.changeSpaceDimension(2, 0.0)


def _mesh(file_mesh: Any, label: str) -> tuple[Mesh, dict[int, Cells]]:
    families = {
        file_mesh.getFamilyId(name): list(file_mesh.getGroupsOnFamily(name))
        for name in file_mesh.getFamiliesNames()
    }
    levels = {}
    for level in file_mesh.getNonEmptyLevels():
        levels[level] = file_mesh.getMeshAtLevel(level).buildUnstructured()
        if not isinstance(file_mesh, mc.MEDFileUMesh):
            _turn_grid_counter_clockwise(levels[level])
    owner = next(iter(levels.values()), file_mesh)
    mesh = Mesh(as_numpy(owner.getCoords()).astype(np.float64))
    axes = owner.getCoords().getInfoOnComponents()
    if any(mc.DataArray.GetUnitFromInfo(axis).strip() for axis in axes):
        warn(f"{label}: left out the units of the coordinates: {', '.join(axes)}")
    apply_families(mesh, _family_numbers(file_mesh, 1, len(mesh.points)), families)
    by_type = {}
    for level, grid in levels.items():
        stream = as_numpy(grid.getNodalConnectivity())[:, 0]
        offsets = as_numpy(grid.getNodalConnectivityIndex())[:, 0]
        numbers = _family_numbers(file_mesh, level, len(offsets) - 1)
        types = stream[offsets[:-1]]
        for cell_type in np.unique(types).tolist():
            rows = np.flatnonzero(types == cell_type)
            kind = kinds.named(NAMES.get(cell_type, ""))
            if kind is None:
                med_name = mc.MEDCouplingUMesh.GetReprOfGeometricType(cell_type)
                warn(f"{label}: left out {len(rows)} cells of type {med_name}")
                continue
            cells = _cells(kind, stream, offsets, rows)
            if kind == POLYHEDRON:
                cells = polytopes.turned_outward(cells, mesh.points)[0]
            apply_families(cells, numbers[rows], families)
            by_type[cell_type] = cells
            mesh.cells.append(cells)
    for cells in mesh.cells:
        if orientation.is_inside_out(cells, mesh.points):
            warn(f"{label}: the {cells.kind.name} cells have negative volume in MED, and keep it")
    return mesh, by_type


def _family_numbers(file_mesh: Any, level: int, count: int) -> np.ndarray:
    array = file_mesh.getFamilyFieldAtLevel(level)
    return np.zeros(count, np.int64) if array is None else as_numpy(array)[:, 0]


def _cells(kind: Kind, stream: np.ndarray, offsets: np.ndarray, rows: np.ndarray) -> Cells:
    own, entries = ragged.lists_at(offsets, stream, rows)
    # Each cell's list starts with its type.
    if not kind.is_poly:
        nodes = reordered(entries.reshape(len(rows), -1)[:, 1:], med_order(kind), kind.nodes)
        return Cells(kind, np.ascontiguousarray(nodes))
    entries[own[:-1]] = -1
    nodes, heads = entries[entries >= 0], np.flatnonzero(entries < 0)
    face_offsets = np.append(heads - np.arange(len(heads)), len(nodes))
    cell_offsets = NONE if kind == POLYGON else heads.searchsorted(own)
    return Cells(kind, nodes, face_offsets=face_offsets, cell_offsets=cell_offsets)


def _clocks(series: list[Any]) -> list[tuple[float, int, int]]:
    """The steps that the fields have, in order of time; a field with no clock is at all of them."""
    steps = {(time, i, order) for field in series for i, order, time in field.getTimeSteps()}
    return sorted(steps - {(0.0, -1, -1)} or steps)


def _add_fields(
    mesh: Mesh, by_type: dict[int, Cells], series: list[Any], step: int, label: str
) -> None:
    clocks = _clocks(series)
    if not clocks:
        return
    if not -len(clocks) <= step < len(clocks):
        raise GmfError(f"{label}: there is no step {step} among {len(clocks)}")
    time, iteration, order = clocks[step]
    mesh.time = time if time or iteration >= 0 else None
    mesh.iterations = iteration if iteration >= 0 else None
    for field in series:
        steps = field.getIterations()
        wanted = (iteration, order) if len(steps) > 1 else steps[0]
        if wanted not in steps:
            warn(f"{label}: left out {field.getName()!r}, which has no values at time {time}")
            continue
        _add_field(mesh, by_type, field[wanted], label)


def _add_field(mesh: Mesh, by_type: dict[int, Cells], field: Any, label: str) -> None:
    name = field.getName()
    # A flag of both nodes and cells got a suffix on its way into MED.
    name = name.removesuffix("_cells") if name.removesuffix("_cells") in RESERVED else name
    table = Field(as_numpy(field.getUndergroundDataArray()).astype(float))
    for cell_type, parts in field.getFieldSplitedByType():
        for place, (start, stop), profile, localization in parts:
            holder = mesh if place == mc.ON_NODES else by_type.get(cell_type)
            if holder is None:
                continue
            count = size_of(holder)
            rows = as_numpy(field.getProfile(profile))[:, 0] if profile else np.arange(count)
            sampling = None
            if isinstance(holder, Cells) and place != mc.ON_CELLS:
                gauss = field.getLocalization(localization) if localization else None
                sampling = _sampling(holder.kind, gauss)
            values = table.values[start:stop].reshape(len(rows), -1)
            values = values[:, 0] if values.shape[1] == 1 else values
            part = replace(table, values=values, sampling=sampling)
            whole = holder.data.setdefault(name, part.with_values(part.blank(count)))
            same = whole.sampling is sampling or (
                sampling and whole.sampling and sampling.same_as(whole.sampling)
            )
            if part.nodes * part.components != values[0].size or not same:
                warn(f"{label}: left out a part of {name!r} that has other points within its cells")
                continue
            whole.values[rows] = values
            if name in RESERVED and whole.components == 1:
                whole.values = np.nan_to_num(whole.values).astype(np.int64)
    apply_component_names(mesh.holders, name, list(field.getInfo()), label)


def _sampling(kind: Kind, gauss: Any) -> Sampling | None:
    if kind.is_poly or not kind.shape.dimension:
        return None
    if gauss is None:
        return Sampling(kind.degree, np.array(med_order(kind), float) / kind.degree)
    corners = reference_corners(kind, np.array(gauss.getRefCoords()))
    places = np.reshape(gauss.getGaussCoords(), (-1, corners.shape[1]))
    degree = 0
    while kinds.node_count(kind.shape, degree + 1) <= len(places):
        degree += 1
    return Sampling(degree, from_frame(kind.shape, corners, places))
