"""Solution keywords to fields on points and cells."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from ...codec.block import Block, Header
from ...codec.reader import sections_of
from ...codec.section import Section, join
from ...mesh.components import SYMMETRIC, field_width, labels
from ...mesh.mesh import Field, Mesh, Rows, Sampling
from ...mesh.ragged import copy_rows
from .. import carried
from ..inventory import Inventory
from ..marks import holders
from ..origin import Census, census_of, origin_of
from ..selection import Selection
from ..vocabulary import ELEMENTS, hosts_for, solution_hosts
from .field_names import StatedNames, give_name
from .samplings import Misfit, read_sampling

INDIRECT_VALUES = "DSolAtVertices"


class Placement(NamedTuple):
    """A solution block, and the entities that it belongs to."""

    section: Section
    host: str
    sampling: Sampling | None = None
    # For an ISolAt keyword: the block whose rows it points to.
    table: Section | None = None

    @property
    def header(self) -> Header:
        return (self.table or self.section).header


class Survey(NamedTuple):
    placements: list[Placement]
    # Each block that does not fit, with the reason.
    misfits: list[tuple[Section, str]]


def survey(inventory: Inventory, census: Census) -> Survey:
    """Match solution blocks to the mesh, from their headers alone."""
    found = Survey([], [])
    for name in inventory.keywords:
        if name in solution_hosts():
            for section in _blocks(inventory, name, census):
                try:
                    found.placements.append(_place(inventory, section, census))
                except Misfit as reason:
                    found.misfits.append((section, f"{name} {reason}"))
    return found


def _blocks(inventory: Inventory, name: str, census: Census) -> list[Section]:
    """A repeated keyword holds either more fields, or the rows of repeated element blocks."""
    sections = [section for section in sections_of(inventory.reader, name) if section.length]
    whole = join(sections) if len(sections) > 1 else None
    counts = [census.counts[host] for host in hosts_for(solution_hosts()[name], census.counts)]
    return [whole] if whole is not None and whole.length in counts else sections


def _place(inventory: Inventory, section: Section, census: Census) -> Placement:
    named = solution_hosts()[section.name]
    hosts = hosts_for(named, census.counts)
    host = next((each for each in hosts if census.counts[each] == section.length), None)
    if host is None:
        has = f"{census.counts[hosts[0]]} {hosts[0]}" if hosts else f"no {named}"
        raise Misfit(f"has {section.length} rows, but the mesh has {has}")
    element = ELEMENTS.get(host)
    order = element and census.file_orders.get(host, element.written_order)
    if section.name.startswith("ISolAt"):
        table = inventory.peek(INDIRECT_VALUES)
        if table is None:
            raise Misfit(f"points into {INDIRECT_VALUES}, which the file lacks")
        indices = section.read().integers
        if indices.min() < 1 or indices.max() > table.length:
            raise Misfit(f"points outside the {table.length} rows of {INDIRECT_VALUES}")
        if element is None or order is None:
            return Placement(section, host, None, table)
        linear = len(order) == len(element.shape.corners)
        corners = np.array(order if linear else element.shape.corners, float)
        return Placement(section, host, Sampling(1, corners), table)
    if element is None or order is None or section.keyword.form != "ho_solution":
        return Placement(section, host)
    return Placement(section, host, read_sampling(inventory, section.header, element, order))


def named_placements(
    inventory: Inventory, census: Census, placements: list[Placement], stated: StatedNames
) -> Iterator[tuple[Placement, list[str]]]:
    indirect: list[str | None] = []
    for placement in placements:
        header = placement.header
        numbers = range(1, len(header.field_types) + 1)
        wanted = indirect if placement.table else []
        if not wanted:
            wanted += [stated.take(header.keyword.code, number) for number in numbers]
        names = []
        for text, field_type in zip(wanted, header.field_types):
            dimension = inventory.reader.dimension
            names.append(give_name(census.field_types, placement.host, text, field_type, dimension))
            if text not in (None, names[-1]):
                inventory.warn(f"the field name {text!r} is taken; using {names[-1]!r}")
        yield placement, names


def read_fields(
    inventory: Inventory, mesh: Mesh, found: Survey, selection: Selection, kept: list[Block] | None
) -> None:
    """Add the fields of a file to the mesh; blocks with no place go to ``kept``."""
    stated = StatedNames(inventory)
    for placement, names in named_placements(inventory, census_of(mesh), found.placements, stated):
        inventory.claim(placement.section.name, placement.header.keyword.name)
        for holder, _ in holders(mesh, placement.host):
            dimension = inventory.reader.dimension
            skipped = selection.skipped_fields
            holder.data.update(_load(placement, holder.rows, names, dimension, skipped))
        if placement.table is not None and kept is not None:
            for section in (placement.section, placement.table):
                origin_of(mesh).sources[section.name] = section.read()
    for _, reason in found.misfits:
        inventory.warn(f"{reason}; it gives no field")
    for name in ("Time", "Iterations"):
        block = inventory.take_last(name)
        if block is not None:
            setattr(mesh, name.lower(), np.asarray(block).item())
    leftover = stated.leftover()
    if kept is not None:
        kept += [] if leftover is None else [leftover]
    carried.collect(inventory, mesh, kept)


def split_columns(header: Header, dimension: int) -> list[np.ndarray]:
    """For each field of a block, its columns in a row, node by node in the mesh's order."""
    widths = [field_width(field_type, dimension) for field_type in header.field_types]
    nodes = np.arange(header.nodes or 1)[:, None] * sum(widths)
    return [
        (nodes + start + file_columns(field_type, dimension)).reshape(-1)
        for field_type, start in zip(header.field_types, np.cumsum([0, *widths]))
    ]


def _load(
    placement: Placement, rows: Rows, names: list[str], dimension: int, skipped: Collection[str]
) -> dict[str, Field]:
    header, section = placement.header, placement.section
    columns = dict(zip(names, split_columns(header, dimension)))
    columns = {name: taken for name, taken in columns.items() if name not in skipped}
    if not columns:
        return {}
    if placement.table is None:
        arrays = _read_columns(section, rows, columns)
    else:
        indices = section.read(rows).integers - 1
        needed, inverse = np.unique(indices.reshape(-1), return_inverse=True)
        arrays = {
            name: values[inverse].reshape(len(indices), indices.shape[1] * values.shape[1])
            for name, values in _read_columns(placement.table, needed, columns).items()
        }
    types = dict(zip(names, header.field_types))
    return {
        name: Field(
            values[:, 0] if values.shape[1] == 1 else values,
            types[name],
            dimension,
            placement.sampling,
            section.name,
        )
        for name, values in arrays.items()
    }


def as_run(columns: np.ndarray) -> np.ndarray | slice:
    """Adjacent columns as a slice, which is much faster to copy than picking them."""
    return slice(columns[0], columns[-1] + 1) if (np.diff(columns) == 1).all() else columns


def _read_columns(
    section: Section, rows: Rows, columns: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    arrays = {name: np.empty((section.size_of(rows), len(c))) for name, c in columns.items()}
    picks = {name: as_run(c) for name, c in columns.items()}

    def keep(place: slice, _: np.ndarray, reals: np.ndarray) -> None:
        for name, pick in picks.items():
            copy_rows(arrays[name][place], reals[:, pick])

    section.scan(rows, keep)
    return arrays


_SYMMETRIC_IN_FILE = ("xx", "xy", "yy", "xz", "yz", "zz")


def file_columns(field_type: int, dimension: int) -> list[int]:
    """For each component of the mesh, its column in the file."""
    if field_type == SYMMETRIC:
        return [_SYMMETRIC_IN_FILE.index(pair) for pair in labels(field_type, dimension)]
    return list(range(field_width(field_type, dimension)))
