"""Write Exodus II."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np

from ....elements.orders import reordered
from ....errors import GmfError, require
from ....mesh.components import SCALAR, SYMMETRIC
from ....mesh.labels import references_of
from ....mesh.mesh import REF, UNTYPED, Cells, Field, Mesh
from ....mesh.ragged import as_slice
from ....runtime import progress
from ....runtime.workers import run_together
from ...capacity import AS_IS, PLANE_OR_SPACE, Capacity
from ...record import Output
from ..containers.access import writing
from ..containers.groups import warn_of_empty_sets
from ..containers.legend import Legend, Namer
from ..containers.scalars import Scalars, Splitter, gathered, usual_endings
from ..containers.steps import reduced_steps
from .elements import TYPE_NAMES, order_of, type_name
from .entities import (
    ASSEMBLED,
    ASSEMBLY,
    BLOCK,
    EDGE_BLOCK,
    EDGE_SET,
    LEGEND,
    REPEATED_REFERENCES,
    SIDE_SET,
    Entity,
)
from .hosts import Host, has_loose_faces, hosts_of
from .layout import LARGEST_ID, LONGEST_NAME, Layout, Part, give_numbers, layout_of

CAPACITY = Capacity(
    " ".join(TYPE_NAMES),
    spaces=PLANE_OR_SPACE,
    point_fields=AS_IS,
    cell_fields=AS_IS,
    point_tag="node sets",
    cell_tag="ids",
    sets="own",
    time=True,
    unwritten="polygon polyhedron",
)
_CHUNK = 1 << 17
_Pieces = list[tuple[int, np.ndarray]]


def write(output: Output, mesh: Mesh) -> None:
    write_steps(output, [mesh])


def write_steps(output: Output, steps: Sequence[Mesh]) -> None:
    require("netCDF4")
    with writing(output, "exodus") as stage, ExitStack() as opened:
        file = None
        for mesh in reduced_steps(steps, CAPACITY, "exodus", output.label):
            file = file or _with_mesh(opened, stage, mesh, output.label)
            file.add_step(mesh, always=len(steps) > 1)
        assert file is not None
        file.finish()


def _with_mesh(opened: ExitStack, path: str, mesh: Mesh, label: str) -> _File:
    """Finding the cell under each face takes as long as writing, so both are done at once.

    A face that lies on no cell needs a block of its own. That is rare, and starts the file again.
    """
    import netCDF4

    if max(len(mesh.points), sum(map(len, mesh.cells))) > LARGEST_ID:
        raise GmfError(f"{label}: our exodus writer numbers at most {LARGEST_ID} entities")
    warn_of_empty_sets(mesh, label)

    def started(hosts: list[Host] | None = None) -> _File:
        opened.close()
        dataset = opened.enter_context(netCDF4.Dataset(path, "w"))
        return _File(dataset, mesh, layout_of(mesh, hosts), label)

    file: _File
    file, hosts = run_together(started, partial(hosts_of, mesh))
    file = started(hosts) if has_loose_faces(mesh, hosts) else file
    file.add_entities(mesh, hosts)
    return file


def _endings(name: str, field: Field) -> list[str]:
    """Spelled so that IOSS puts the components together again."""
    endings = usual_endings(name, field)
    if field.type == SYMMETRIC:
        endings = [each.replace("XZ", "ZX") for each in endings]
    apart = name[-1].isdigit() and field.type not in (UNTYPED, SCALAR)
    return [f"_{each}" for each in endings] if apart else endings


def _connectivity(cells: Cells, rows: np.ndarray) -> Iterator[np.ndarray]:
    for start in range(0, len(rows), _CHUNK):
        progress.report(f"Writing {cells.kind.name} cells", start / len(rows))
        own = as_slice(rows[start : start + _CHUNK])
        table = cells.nodes[own] if isinstance(own, slice) else cells.nodes.take(own, axis=0)
        table = reordered(table, cells.kind.nodes, order_of(cells.kind))
        yield np.add(table, 1, dtype=np.int32, casting="unsafe")


class _File:
    def __init__(self, dataset: Any, mesh: Mesh, layout: Layout, label: str) -> None:
        """Writes the points and the cells."""
        self._dataset, self._legend, self._layout, self._label = dataset, Legend(), layout, label
        self._of_points, self._of_cells = (
            Splitter(stated, Namer(LONGEST_NAME, label), label, _endings)
            for stated in (self._legend.point_fields, self._legend.cell_fields)
        )
        # For the points and each sort of entity, the names of its variables so far.
        self._variables: dict[str, list[str]] = {}
        self._longest_name = 32
        # Each variable that is defined and not yet written, with its values in chunks of rows.
        self._waiting: list[tuple[Any, Iterable[Any]]] = []
        # The variables that hold cells, in the order in which they were made.
        self._tables: list[tuple[int, str, _Pieces]] = []
        self._write_header(mesh)
        self._write_cells(mesh)
        self._flush()

    def add_entities(self, mesh: Mesh, hosts: list[Host]) -> None:
        give_numbers(self._layout, mesh, hosts, self._legend, self._label)
        for entity, parts in self._layout.items():
            if entity is ASSEMBLY:
                self._write_assemblies(parts)
            else:
                self._write_entities(entity, parts)

    def _put(self, name: str, dimensions: tuple[str, ...], values: Any, dtype: str = "i4") -> Any:
        for dimension, size in zip(dimensions, np.shape(values)):
            if dimension not in self._dataset.dimensions:
                self._dataset.createDimension(dimension, size)
        variable = self._dataset.createVariable(name, dtype, dimensions, fill_value=False)
        variable.set_auto_maskandscale(False)
        self._waiting.append((variable, [values]))
        return variable

    def _flush(self) -> None:
        """netCDF stores all its definitions at each turn from defining to writing."""
        for variable, chunks in self._waiting:
            start = 0
            for chunk in chunks:
                variable[start : start + len(chunk)] = np.ascontiguousarray(chunk, variable.dtype)
                start += len(chunk)
        self._waiting.clear()

    def _put_names(self, name: str, dimension: str, names: list[str]) -> None:
        encoded = [each.encode() for each in names]
        self._longest_name = max(self._longest_name, *map(len, encoded))
        table = np.array(encoded, f"S{LONGEST_NAME + 1}").view("S1").reshape(len(names), -1)
        self._put(name, (dimension, "len_name"), table, "S1")

    def _write_header(self, mesh: Mesh) -> None:
        dataset = self._dataset
        dataset.title = "Written by meshio-gmf"
        dataset.api_version = dataset.version = np.float32(8.0)
        dataset.floating_point_word_size = np.int32(8)
        dataset.file_size, dataset.int64_status = np.int32(1), np.int32(0)
        sizes = {"len_string": 33, "len_line": 81, "four": 4, "time_step": None}
        for name, entity in (("num_elem", BLOCK), ("num_edge", EDGE_BLOCK)):
            if entity in self._layout:
                sizes[name] = sum(map(len, self._layout[entity]))
        for name, size in sizes.items():
            dataset.createDimension(name, size)
        dataset.createVariable("time_whole", "f8", ("time_step",))
        self._put_names("coor_names", "num_dim", list("xyz"[: mesh.dimension]))
        for axis, values in zip("xyz", mesh.points.T):
            self._put(f"coord{axis}", ("num_nodes",), values, "f8")

    def _write_entities(self, entity: Entity, parts: list[Part]) -> None:
        ids = self._put(f"{entity.prefix}_prop1", (entity.total,), [part.id for part in parts])
        ids.setncattr("name", "ID")
        self._put(f"{entity.prefix}_status", (entity.total,), [1] * len(parts))
        self._put_names(f"{entity.prefix}_names", entity.total, [part.name for part in parts])
        for place, part in enumerate(parts, 1):
            size = (entity.size.format(place),)
            if part.members is not None:
                self._put(entity.members.format(place), size, part.members)
            if part.sides is not None:
                self._put(f"side_ss{place}", size, part.sides)
            if entity is EDGE_SET:
                self._put(f"ornt_es{place}", size, np.ones(len(part), np.int32))

    def _write_assemblies(self, parts: list[Part]) -> None:
        for part in parts:
            assert part.of is not None
            ids = [self._layout[part.of][place].id for place in part.blocks]
            made = self._put(
                ASSEMBLY.members.format(part.id), (ASSEMBLY.size.format(part.id),), ids
            )
            code, type_name = ASSEMBLED[part.of]
            made.setncatts({"_id": np.int32(part.id), "_type": np.int32(code)})
            made.setncatts({"_name": part.name.encode(), "_typename": type_name})
            self._longest_name = max(self._longest_name, len(part.name.encode()))

    def _write_cells(self, mesh: Mesh) -> None:
        """meshio reads no side sets or edge blocks, but takes any variable named connect... for a
        block. So those cells are repeated in such variables, beyond the blocks that Exodus counts.
        """
        blocks = self._layout[BLOCK]
        last = len(blocks)
        for index in range(len(mesh.cells)):
            rest = np.ones(len(mesh.cells[index]), bool)
            for place, part in enumerate(blocks, 1):
                if part.pieces[0][0] == index:
                    self._write_table(mesh, BLOCK, place, part.pieces)
                    self._tables.append((place, BLOCK.size.format(place), part.pieces))
                    rest[as_slice(part.pieces[0][1])] = False
            if rest.any():
                last += 1
                pieces = [(index, np.flatnonzero(rest))]
                self._write_table(mesh, BLOCK, last, pieces)
                references = references_of(mesh.cells[index])[rest]
                self._put(
                    REPEATED_REFERENCES.format(last), (BLOCK.size.format(last),), references, "i8"
                )
                self._tables.append((last, BLOCK.size.format(last), pieces))
        for place, part in enumerate(self._layout.get(EDGE_BLOCK, ()), 1):
            self._write_table(mesh, EDGE_BLOCK, place, part.pieces)

    def _write_table(self, mesh: Mesh, entity: Entity, place: int, pieces: _Pieces) -> None:
        ((index, rows),) = pieces
        kind = mesh.cells[index].kind
        dimensions = (entity.size.format(place), entity.width.format(place))
        for dimension, size in zip(dimensions, (len(rows), len(kind.nodes))):
            self._dataset.createDimension(dimension, size)
        name = entity.members.format(place)
        variable = self._dataset.createVariable(name, "i4", dimensions, fill_value=False)
        variable.set_auto_maskandscale(False)
        edge = f"EDGE{len(kind.nodes)}"
        variable.elem_type = edge if entity is EDGE_BLOCK else type_name(kind, mesh.dimension)
        self._waiting.append((variable, _connectivity(mesh.cells[index], rows)))

    def add_step(self, mesh: Mesh, always: bool) -> None:
        on_points, on_cells = self._of_points(mesh), [self._of_cells(c) for c in mesh.cells]
        if REF in mesh.data and mesh.data[REF].values.any():
            # Besides the node sets, as meshio's own writer has it.
            on_points[REF] = mesh.data[REF].values
        dated = mesh.time is not None or mesh.iterations is not None
        if not (always or dated or on_points or any(on_cells)):
            return
        step = len(self._legend.steps)
        self._dataset["time_whole"][step] = self._legend.add_step(mesh)
        everywhere = [(on_points, slice(None), len(mesh.points))]
        for number, name in self._numbered("nod", list(on_points)):
            self._put_step(f"vals_nod_var{number}", "num_nodes", step, gathered(everywhere, name))
        for entity in (e for e in (BLOCK, SIDE_SET, EDGE_BLOCK) if e in self._layout):
            self._add_cell_values(entity, on_cells, step)

    def _add_cell_values(self, entity: Entity, on_cells: list[Scalars], step: int) -> None:
        parts = self._layout[entity]
        present = [
            name
            for index, rows in (piece for part in parts for piece in part.pieces)
            for name, values in on_cells[index].items()
            if not np.isnan(values[rows]).all()
        ]
        tables = [(at, entity.size.format(at), part.pieces) for at, part in enumerate(parts, 1)]
        for number, name in self._numbered(entity.variables, present):
            for place, size, pieces in self._tables if entity is BLOCK else tables:
                values = gathered([(on_cells[at], rows, len(rows)) for at, rows in pieces], name)
                self._put_step(entity.values(number, place), size, step, values)

    def _numbered(self, sort: str, names: list[str]) -> list[tuple[int, str]]:
        self._variables[sort] = list(dict.fromkeys([*self._variables.get(sort, ()), *names]))
        return list(enumerate(self._variables[sort], 1))

    def _put_step(self, name: str, size: str, step: int, values: np.ndarray) -> None:
        if name not in self._dataset.variables:
            chunks = (1, min(len(values), 1 << 17))
            made = self._dataset.createVariable(
                name, "f8", ("time_step", size), chunksizes=chunks, fill_value=False
            )
            # Each chunk is written once, so a cache would only hold memory.
            made.set_var_chunk_cache(size=1)
            for earlier in range(step):
                made[earlier] = np.full(len(values), np.nan)
        self._dataset[name][step] = values

    def finish(self) -> None:
        for sort, names in self._variables.items():
            if names:
                self._put_names(f"name_{sort}_var", f"num_{sort}_var", names)
        for entity, parts in self._layout.items():
            if names := self._variables.get(entity.variables, []):
                dimensions = (entity.total, f"num_{entity.variables}_var")
                everywhere = np.ones((len(parts), len(names)), np.int32)
                self._put(f"{entity.variables}_var_tab", dimensions, everywhere)
        self._dataset.maximum_name_length = np.int32(self._longest_name)
        self._dataset.setncattr(LEGEND, str(self._legend))
        self._flush()
