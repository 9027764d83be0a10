"""Fields to solution keywords."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ...codec.block import Block, numeric_block, solution_header
from ...codec.keywords import KEYWORDS
from ...codec.output import Content, Table
from ...elements.bases import Interpolant
from ...errors import warn
from ...mesh import components
from ...mesh.components import SCALAR
from ...mesh.mesh import RESERVED, Field, Mesh, Sampling, first_of_each, free_name
from ..cells.write_cells import Group
from ..origin import origin_of
from ..vocabulary import ELEMENTS, FAMILIES, POLYGONS, POLYHEDRA, shape_of
from .field_names import Given, give_name, names_block
from .read_fields import INDIRECT_VALUES, as_run, split_columns
from .samplings import constant_sampling, positions_rows

_PLAIN = {
    "Vertices": "SolAtVertices",
    POLYGONS: "SolAtBoundaryPolygons",
    POLYHEDRA: "SolAtPolyhedra",
}
Fields = dict[str, Field]


class _Slot(NamedTuple):
    """The fields that go into one solution block."""

    keyword: str
    host: str
    fields: Fields
    sampling: Sampling | None = None


def solution_fields(data: Fields) -> Fields:
    return {name: field for name, field in data.items() if name not in RESERVED}


def has_fields(mesh: Mesh) -> bool:
    return any(solution_fields(holder.data) for holder in mesh.holders)


def with_writable_fields(mesh: Mesh, target: str) -> tuple[Mesh, int]:
    """The mesh with every field of a GMF type, and the dimension for its solution file."""
    mesh = mesh.copy()
    holders = mesh.holders
    split = set()
    for holder in holders:
        data = {}
        for name, field in holder.data.items():
            if name not in RESERVED:
                field = components.typed(field, mesh.dimension)
                _warn_of_rounding(name, field, target)
            if name in RESERVED or field.type:
                data[name] = field
                continue
            split.add(name)
            for part, scalar in components.as_scalars(name, field).items():
                data[free_name(part, [*holder.data, *data])] = scalar
        holder.data = data
    for name in sorted(split):
        warn(f"{target}: {name!r} is no vector or tensor here; written as one scalar a component")
    shaped = [f for h in holders for f in solution_fields(h.data).values() if f.type != SCALAR]
    dimensions = {field.dimension for field in shaped}
    if all(components.fits_dimension(field, mesh.dimension) for field in shaped):
        # Other programs expect the mesh's dimension, unless the solution came with its own.
        as_read = len(dimensions) == 1 and all(field.keyword for field in shaped)
        return mesh, dimensions.pop() if as_read else mesh.dimension
    if not all(field.keyword for field in shaped):
        warn(f"{target}: the solution has dimension 3, which its fields need, unlike the mesh")
    return mesh, max(dimensions)


def _warn_of_rounding(name: str, field: Field, target: str) -> None:
    values = field.values
    wide = values.dtype.kind in "iu" and values.itemsize == 8 and values.size
    if wide and max(int(values.max()), -int(values.min())) > 2**53:
        warn(f"{target}: solutions are reals, so the large integers of {name!r} are rounded")


def solution_contents(
    mesh: Mesh, groups: dict[str, Group], dimension: int, target: str
) -> tuple[list[Content], list[tuple[int, int, str]]]:
    """The solution blocks, and the rows of ReferenceStrings."""
    by_host = {"Vertices": solution_fields(mesh.data)}
    for keyword, group in groups.items():
        by_host[keyword] = solution_fields(first_of_each(cells.data for cells in group.parts))
    indirect = _unchanged_indirect(mesh, groups, by_host, dimension)
    contents: list[Content] = []
    slots = []
    for host, fields in by_host.items():
        if indirect:
            direct = {name: f for name, f in fields.items() if not f.keyword.startswith("ISolAt")}
            pointed = {name: field for name, field in fields.items() if name not in direct}
            slots += [_Slot(INDIRECT_VALUES, host, pointed)] if pointed else []
            fields = direct
        slots += _slots(host, fields, groups, target)
    for slot in slots:
        if slot.keyword != INDIRECT_VALUES:
            contents += _contents(slot, mesh, groups, dimension)
        elif indirect[INDIRECT_VALUES] not in contents:
            contents += indirect.values()
    return contents, _name_rows(slots, dimension)


def _slots(host: str, fields: Fields, groups: dict[str, Group], target: str) -> list[_Slot]:
    if host not in ELEMENTS:
        return [_Slot(_PLAIN[host], host, fields)] if fields else []
    element = ELEMENTS[host]
    # SolAtTriangles can speak of TrianglesP2 only when there are no other triangles.
    alone = sum(shape_of(keyword) == element.shape for keyword in groups) == 1
    has_nodal = any(field.nodes > 1 for field in fields.values())

    def is_plain(field: Field) -> bool:
        if field.nodes > 1 or not (element.degree == 1 or alone):
            return False
        usual = element.degree == 1 or field.keyword.startswith("SolAt")
        return has_nodal or (field.sampling is None and usual)

    plain = {name: field for name, field in fields.items() if is_plain(field)}
    nodal = {name: field for name, field in fields.items() if name not in plain}
    slots = [_Slot(f"SolAt{FAMILIES[element.shape].plural}", host, plain)] if plain else []
    if nodal:
        samplings = [field.sampling for field in nodal.values() if field.sampling is not None]
        richest = max(samplings, key=lambda s: len(s.positions), default=None)
        richest = richest or constant_sampling(element.shape)
        moved = [name for name, field in nodal.items() if not _lies_on(field, richest)]
        if moved:
            warn(
                f"{target}: {host} can have only one set of solution nodes, so "
                f"{', '.join(map(repr, moved))} moved to those of degree {richest.degree}"
            )
        slots.append(_Slot(f"HOSolAt{element.graded_name}", host, nodal, richest))
    return slots


def _lies_on(field: Field, sampling: Sampling) -> bool:
    if len(sampling.positions) == 1:
        return True
    return field.sampling is not None and field.sampling.same_as(sampling)


def _contents(slot: _Slot, mesh: Mesh, groups: dict[str, Group], dimension: int) -> list[Content]:
    sampling = slot.sampling
    nodal = () if sampling is None else (sampling.degree, len(sampling.positions))
    length = len(mesh.points) if slot.host == "Vertices" else len(groups[slot.host])
    types = tuple(field.type for field in slot.fields.values())
    header = solution_header(KEYWORDS[slot.keyword], length, dimension, types, *nodal)
    rows = partial(_rows, slot, split_columns(header, dimension), dimension)
    if slot.host == "Vertices":
        return [Table(header, partial(rows, mesh.data))]
    group = groups[slot.host]
    contents: list[Content] = [group.table(header, [partial(rows, c.data) for c in group.parts])]
    positions = sampling and positions_rows(shape_of(slot.host), sampling)
    if positions is not None:
        contents.insert(0, numeric_block(f"{slot.keyword}NodesPositions", positions))
    return contents


def _rows(
    slot: _Slot, columns: list[np.ndarray], dimension: int, data: Fields, start: int, stop: int
) -> list[np.ndarray]:
    rows = np.empty((stop - start, sum(map(len, columns))))
    for name, places in zip(slot.fields, columns):
        if name not in data:
            rows[:, places] = np.nan
            continue
        field = data[name]
        field = components.converted(field.with_values(field.values[start:stop]), dimension)
        values = field.by_node()
        if slot.sampling is not None and not _lies_on(field, slot.sampling):
            shape = shape_of(slot.host)
            own = field.sampling or constant_sampling(shape)
            weights = Interpolant(shape, own.degree, own.positions).at(slot.sampling.positions)
            values = weights @ values
        values, run = values.reshape(stop - start, -1), as_run(places)
        if isinstance(run, slice) and len(columns) == 1:
            return [values.astype(np.float64, copy=False)]
        rows[:, run] = values
    return [rows]


def _name_rows(slots: list[_Slot], dimension: int) -> list[tuple[int, int, str]]:
    """No rows if a reader would come to the same names by position."""
    given: Given = {}
    rows: dict[tuple[int, int], str] = {}
    by_position = True
    for slot in slots:
        for number, (name, field) in enumerate(slot.fields.items(), 1):
            by_position &= name == give_name(given, slot.host, None, field.type, dimension)
            rows.setdefault((KEYWORDS[slot.keyword].code or 0, number), name)
    return [] if by_position else [(code, number, name) for (code, number), name in rows.items()]


def _unchanged_indirect(
    mesh: Mesh, groups: dict[str, Group], by_host: dict[str, Fields], dimension: int
) -> dict[str, Block]:
    """DSolAtVertices and its ISolAt blocks, if they still give just the fields that they gave."""
    sources = origin_of(mesh).sources
    table = sources.get(INDIRECT_VALUES)
    if table is None or table.reals.shape[1] != _width(table.field_types, dimension):
        return {}
    blocks = {INDIRECT_VALUES: table}
    for host, fields in by_host.items():
        pointed = {name: f for name, f in fields.items() if f.keyword.startswith("ISolAt")}
        if not pointed:
            continue
        links = sources.get(next(iter(pointed.values())).keyword)
        types = tuple(field.type for field in pointed.values())
        if links is None or types != table.field_types:
            return {}
        for (name, field), columns in zip(pointed.items(), split_columns(table._header, dimension)):
            values = field.values if host == "Vertices" else groups[host].gather(name)
            if (
                values is None
                or field.dimension != dimension
                or not _has_plain_corners(host, field)
            ):
                return {}
            before = table.reals[:, columns][links.integers - 1]
            if not np.array_equal(before.reshape(-1), values.reshape(-1), equal_nan=True):
                return {}
        blocks[links.keyword] = links
    return blocks if len(blocks) > 1 else {}


def _width(field_types: tuple[int, ...], dimension: int) -> int:
    return sum(components.field_width(each, dimension) for each in field_types)


def _has_plain_corners(host: str, field: Field) -> bool:
    """False where an Ordering moved the corners that the ISolAt columns follow."""
    return field.sampling is None or np.array_equal(
        field.sampling.positions, shape_of(host).corners
    )


def merged_names(rows: list[tuple[int, int, str]], kept: list[Block]) -> list[Block]:
    """One ReferenceStrings from new rows and carried ones, which it takes out of ``kept``."""
    taken = {row[:2] for row in rows}
    for block in [block for block in kept if block.keyword == "ReferenceStrings" and len(block)]:
        kept.remove(block)
        old = [(code, n, text) for (code, n), text in zip(block.integers.tolist(), block.strings)]
        rows = rows + [row for row in old if row[:2] not in taken]
    return [names_block(rows)] if rows else []
