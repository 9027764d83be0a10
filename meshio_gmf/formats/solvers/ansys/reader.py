"""Read the mesh of a Fluent mesh file or case file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....elements.kinds import POLYGON, lagrange
from ....elements.shapes import LINE, QUAD, TRIANGLE
from ....errors import DataError, GmfError, warn
from ....geometry.splitting import by_size
from ....mesh.labels import with_named_references
from ....mesh.mesh import REF, Cells, Field, Mesh, by_kind, concatenate
from ....mesh.records import record_starts
from ....mesh.validation import check_indices
from ....runtime.source import Source
from ....runtime.text import decode
from ...meshio_readers import call_reader, taken_in
from ...record import Input
from ...text.source import FileText
from ...text.tables import Growing
from ...zones import is_plain_name
from .cells import as_lists, cells_of
from .sections import CELLS, FACES, POINTS, Section, sections_of
from .writer import INTERIOR, SIGNATURE

_COMMENT, _HEADING, _DIMENSION, _PERIODIC, _ZONES = 0, 1, 2, 18, (39, 45)
_REFUSED = {58: "hanging nodes", 59: "hanging nodes", 61: "interfaces", 62: "interfaces"}
# The face types that are a count of nodes; in any other zone, each face gives its own.
_SIZES = {2: LINE, 3: TRIANGLE, 4: QUAD}
_ZONE = re.compile(r"\s*\(\s*(\d{1,9})\s+[^\s()]+\s+([^\s()]+)")
_MOVED = re.compile(r'\s*"zone (\d{1,9}) has reference (-?\d{1,18}|none)"')
_OF_ALL_INNER_FACES = re.compile(r"(?i)(default-)?interior.*|int_.*|")


class _FaceZone(NamedTuple):
    number: int
    type: int
    faces: Cells
    neighbours: np.ndarray


def read(source: Input) -> Sequence[Mesh]:
    path = source.path
    try:
        sections = list(sections_of(FileText(Source(path))))
        signature = next((b"(1%s)" % s.body for s in sections if s.number == _HEADING), b"")
        if signature.startswith(b'(1 "meshio ') and not _zoned(sections, FACES):
            # meshio writes the nodes of each cell, and no faces.
            return [taken_in(call_reader("ansys", path), path)]
        return [_mesh(sections, signature == SIGNATURE, path)]
    except DataError as error:
        raise GmfError(f"{path}: {error}") from None


def _zoned(sections: list[Section], number: int) -> list[Section]:
    """Zone 0 only states a total."""
    own = [s for s in sections if s.number == number and s.header[:1] != [0]]
    if any(len(section.header) < 4 for section in own):
        raise DataError(f"a section {number} has no header of zone, first, last and type")
    return sorted(own, key=lambda section: section.header[1])


def _mesh(sections: list[Section], is_ours: bool, label: str) -> Mesh:
    for section in sections:
        if section.number in _REFUSED:
            raise DataError(
                f"our reader has no {_REFUSED[section.number]} (section {section.number})"
            )
    if any(section.number == _PERIODIC for section in sections):
        warn(f"{label}: left out the links between periodic faces")
    points = _points(sections, label)
    own = [section for section in _zoned(sections, FACES) if section.span.head.strip()]
    zones = [_face_zone(section, points.shape[1]) for section in own]
    if not zones:
        raise DataError("there are no faces")
    check_indices(Mesh(points, [zone.faces for zone in zones]), label)
    count = max(int(zone.neighbours.max()) for zone in zones)
    if count > (faces := sum(len(zone.faces) for zone in zones)):
        raise DataError(f"a face has a neighbour beyond cell {faces}")
    names, moved = _names_and_references(sections)
    listed = []
    for zone in zones:
        reference = moved.get(zone.number, zone.number)
        if reference is not None and (is_ours or not _fills_cells(zone, names)):
            listed.append(_outward(zone, reference, points.shape[1]))
    parts = list(cells_of([(zone.faces, zone.neighbours) for zone in zones], count, points))
    del zones, zone
    of_cells = np.zeros(count, np.int64)
    for number, first, last, *_ in (section.header for section in _zoned(sections, CELLS)):
        if last > len(of_cells):
            raise DataError(f"the cells up to {last} of zone {number} have no faces")
        of_cells[max(first - 1, 0) : last] = moved.get(number, number) or 0
    for cells in parts:
        cells.data[REF] = Field(of_cells[cells.rows])
    blocks = (by_size(concatenate(listed)) if listed else []) + by_kind(parts)
    mesh = Mesh(points, [replace(cells, rows=slice(None)) for cells in blocks])
    named: dict[str, dict[int, list[int]]] = {}
    for depth, kind in enumerate((CELLS, FACES)):
        for number in (section.header[0] for section in _zoned(sections, kind)):
            name, reference = names.get(number), moved.get(number, number)
            if name and reference is not None and not is_plain_name(name):
                named.setdefault(name, {}).setdefault(mesh.dimension - depth, []).append(reference)
    return with_named_references(mesh, named)


def _names_and_references(sections: list[Section]) -> tuple[dict[int, str], dict[int, int | None]]:
    """By zone. Our writer's comments tell the references that could not be a zone's number."""
    names, moved = {}, {}
    for section in sections:
        if section.number in _ZONES and (found := _ZONE.match(decode(section.body[:512]))):
            names[int(found[1])] = found[2]
        if section.number == _COMMENT and (found := _MOVED.match(decode(section.body[:512]))):
            moved[int(found[1])] = None if found[2] == "none" else int(found[2])
    return names, moved


def _points(sections: list[Section], label: str) -> np.ndarray:
    stated = [s.body.strip() for s in sections if s.number == _DIMENSION]
    parts, count = [], 0
    for section in (s for s in _zoned(sections, POINTS) if s.span.head):
        _, first, last, _, *rest = section.header
        dimension = rest[0] if rest else 2 if b"2" in stated else 3
        values = section.reals(label)
        if (
            first != count + 1
            or len(values) != (last - count) * dimension
            or dimension not in (2, 3)
        ):
            raise DataError(
                f"after node {count}, nodes {first} to {last} of dimension {dimension} have "
                f"{len(values)} coordinates"
            )
        parts.append(values.reshape(-1, dimension).astype(float, copy=False))
        count = last
    if len({part.shape[1] for part in parts}) != 1:
        raise DataError("there are no nodes, or they differ in dimension")
    return np.concatenate(parts)


def _face_zone(section: Section, dimension: int) -> _FaceZone:
    number, first, last, zone_type, size, *_ = [*section.header, 0]
    nodes, sizes, neighbours = _parted(section, size, number)
    if not len(neighbours) or len(neighbours) != last - first + 1:
        raise DataError(f"zone {number} does not have its {last - first + 1} faces")
    if (sizes < 3 if dimension == 3 else sizes != 2).any():
        raise DataError(f"zone {number} has faces that no mesh of dimension {dimension} can have")
    if size in _SIZES:
        faces = Cells(lagrange(_SIZES[size], 1), nodes.reshape(-1, size))
        return _FaceZone(number, zone_type, faces, neighbours)
    offsets = np.zeros(len(sizes) + 1, np.int32 if len(nodes) < 2**31 else np.int64)
    np.cumsum(sizes, out=offsets[1:], dtype=offsets.dtype)
    return _FaceZone(number, zone_type, Cells(POLYGON, nodes, face_offsets=offsets), neighbours)


def _parted(section: Section, size: int, zone: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The faces' nodes from 0, how many each has, and its two cells."""
    rest = np.zeros(0, np.int32)
    nodes, neighbours = Growing(rest), Growing(rest.reshape(0, 2))

    def keep(values: np.ndarray) -> None:
        nonlocal rest
        if values.min(initial=0) < 0:
            raise DataError(f"zone {zone} has numbers that no node or cell can have")
        if size not in _SIZES:
            nodes.append(values)
            return
        values = np.concatenate([rest, values])
        whole, rest = np.split(values, [len(values) - len(values) % (size + 2)])
        nodes.append(whole.reshape(-1, size + 2)[:, :size].ravel() - 1)
        neighbours.append(whole.reshape(-1, size + 2)[:, size:])

    section.integers(keep)
    if len(rest):
        raise DataError(f"zone {zone} does not have its faces whole")
    if size in _SIZES:
        return nodes.array(), np.broadcast_to(np.int32(size), neighbours.count), neighbours.array()
    values = nodes.array()
    heads = record_starts(values, lambda at: values[at].astype(np.int64) + 3)
    sizes, is_node = values[heads], np.ones(len(values), bool)
    ends = heads + sizes + 1
    is_node[heads] = is_node[ends] = is_node[ends + 1] = False
    return values[is_node] - 1, sizes, np.column_stack([values[ends], values[ends + 1]])


def _fills_cells(zone: _FaceZone, names: dict[int, str]) -> bool:
    """Whether it holds the ordinary faces between cells, rather than a surface among them."""
    if zone.type != INTERIOR or not zone.neighbours.all():
        return False
    if _OF_ALL_INNER_FACES.fullmatch(names.get(zone.number, "")):
        return True
    return zone.neighbours.size > 1.5 * int(np.count_nonzero(np.bincount(zone.neighbours.ravel())))


def _outward(zone: _FaceZone, reference: int, dimension: int) -> Cells:
    first, second = zone.neighbours.T > 0
    backwards = first if dimension == 3 else second & ~first
    faces = as_lists(zone.faces, np.arange(len(zone.faces)), backwards)
    return replace(faces, data={REF: Field(np.full(len(faces), reference))})
