"""Read the zones of a file: their points, their cells, and the faces of their markers."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from ....elements.orders import reordered
from ....errors import GmfError, warn
from ....geometry.topology.duplicates import first_of_cells
from ....mesh import ragged
from ....mesh.mesh import NONE, REF, Cells, Field, Holder, Mesh, by_kind
from ....mesh.validation import check_indices
from ....runtime.text import decode
from ...exchange.containers.groups import Group, apply_groups
from ...meshio_readers import settle_wedges
from ...record import Input
from ...text.lines import Lines, Span, by_piece, line_at, lines_in, without_comments
from ...text.source import Text, open_text
from ...text.tables import narrow
from .layout import KINDS, Runs, noted_runs, order_of

# Gmsh calls a group that has no name after its number.
_NUMBERED = re.compile(r"(?:Physical(?:Line|Curve|Surface))?([-+]?[0-9]{1,18})")
_COUNT = re.compile(r"([0-9]{1,18})(\s.*)?")
# Each with the value at which it says nothing. The first periodic transformation is the identity.
_IDLE = {"NPERIODIC": "1", "PERIODIC_INDEX": "0", "FFD_NBOX": "0", "FFD_NLEVEL": "0"}


class _Section(NamedTuple):
    keyword: str
    value: str
    body: Span
    where: str

    @property
    def number(self) -> int:
        if (found := _COUNT.fullmatch(self.value)) is None:
            raise GmfError(f"{self.where}: expected a count, found {self.value[:40]!r}")
        return int(found[1])

    def check_count(self, found: int, what: str) -> None:
        if found != self.number:
            raise GmfError(f"{self.where}: expected {self.number} {what}, found {found}")


class _Block(NamedTuple):
    cells: Cells
    # Which lines of their section they are on; None for all.
    lines: np.ndarray | None


@dataclass
class _Zone:
    sections: dict[str, _Section] = field(default_factory=dict)
    markers: list[tuple[str, _Section]] = field(default_factory=list)


def read(source: Input) -> Sequence[Mesh]:
    path = source.path
    text = open_text(path)
    noted = noted_runs(text[: line_at(text, _next_keyword(text, 0)).start])
    zones = _zones(_sections(text, path), path)
    references = _references([name for zone in zones for name, _ in zone.markers], noted)
    meshes = [
        _mesh_of(zone, number * (len(zones) > 1), references, noted, path)
        for number, zone in enumerate(zones, 1)
    ]
    del text, zones
    mesh = _joined(meshes, path)
    settle_wedges(mesh, None, path)
    return [mesh]


def _next_keyword(text: Text, start: int) -> int:
    """The place of the next = that is in no comment, or else of the last line feed."""
    while (place := text.find(b"=", start)) >= 0:
        line = line_at(text, place)
        if b"%" not in text[line.start : place]:
            return place
        start = line.stop
    return len(text) - 1


def _sections(text: Text, path: str) -> Iterator[_Section]:
    place, last = _next_keyword(text, 0), len(text) - 1
    while place < last:
        line = line_at(text, place)
        keyword = decode(text[line.start : place]).strip().upper()[:40]
        value = decode(text[place + 1 : line.stop]).partition("%")[0].strip()
        place = _next_keyword(text, line.stop)
        stop = line_at(text, place).start if place < last else len(text)
        yield _Section(keyword, value, Span(text, line.stop, stop), f"{path}: {keyword}")


def _lines(piece: memoryview, kind: str, where: str) -> Lines:
    return lines_in(without_comments(piece, b"%"), kind, where)


def _zones(sections: Iterator[_Section], path: str) -> list[_Zone]:
    zones, lost = [_Zone()], {}
    stated = name = None
    for section in sections:
        zone, keyword = zones[-1], section.keyword
        if keyword == "NZONE":
            stated = section
        elif keyword == "IZONE":
            zones += [_Zone()] if "NPOIN" in zone.sections else []
        elif keyword == "MARKER_TAG" and name is None:
            name = section.value
        elif keyword == "MARKER_ELEMS" and name is not None:
            zone.markers.append((name, section._replace(where=f"{path}: marker {name!r}")))
            name = None
        elif keyword in ("MARKER_TAG", "MARKER_ELEMS") or keyword in zone.sections:
            raise GmfError(f"{path}: {keyword} comes once too often")
        elif keyword in ("NDIME", "NPOIN", "NELEM", "NMARK"):
            zone.sections[keyword] = section
        elif section.value not in ("0", _IDLE.get(keyword)):
            lost["the FFD boxes" if keyword.startswith(("FFD", "BSPLINE")) else keyword] = True
    if stated is not None:
        stated.check_count(len(zones), "zones")
    if lost:
        warn(f"{path}: left out {', '.join(lost)}, which our reader does not take")
    return zones


def _references(names: list[str], noted: dict[str, Runs]) -> dict[str, int]:
    """A marker with only a name gets the first free number after that of the one before it."""
    numbered = {name: int(found[1]) for name in names if (found := _NUMBERED.fullmatch(name))}
    taken = {*numbered.values(), *(each for runs in noted.values() for _, each in runs)}
    references: dict[str, int] = {}
    previous = 0
    for name in dict.fromkeys(names):
        if name in noted:
            previous = noted[name][0][1]
        elif name in numbered and numbered[name] not in references.values():
            previous = numbered[name]
        else:
            previous = next(number for number in count(previous + 1) if number not in taken)
        taken.add(previous)
        references[name] = previous
    return references


def _mesh_of(
    zone: _Zone, number: int, references: dict[str, int], noted: dict[str, Runs], path: str
) -> Mesh:
    for keyword in ("NDIME", "NPOIN", "NELEM"):
        if keyword not in zone.sections:
            raise GmfError(f"{path}: there is no line {keyword}=")
    dimension = zone.sections["NDIME"].number
    if dimension not in (2, 3):
        raise GmfError(f"{path}: NDIME: expected 2 or 3, found {dimension}")
    if "NMARK" in zone.sections:
        zone.sections["NMARK"].check_count(len(zone.markers), "markers")
    mesh = Mesh(_points(zone.sections["NPOIN"], dimension))
    for cells, _ in _elements(zone.sections["NELEM"]):
        cells.data[REF] = Field(np.full(len(cells), number, np.int64))
        mesh.cells.append(cells)
    inner, markers = len(mesh.cells), []
    for name, section in zone.markers:
        blocks = _elements(section)
        counts, values = np.array(noted.get(name, [(0, 0)])).T
        if sum(counts.tolist()) != section.number or not section.number:
            if name in noted and section.number:
                warn(
                    f"{path}: the comments at the top do not count the {section.number} elements "
                    f"of the marker {name!r}, so all get the reference {references[name]}"
                )
            counts, values = np.array([[section.number], [references[name]]])
        is_named = name != "" and (name in noted or not re.fullmatch(r"[-+]?[0-9]{1,18}", name))
        own = np.repeat(values, counts)
        for cells, lines in blocks:
            cells.data[REF] = Field(own if lines is None else own[lines])
            cells.sets = {name: np.arange(len(cells))} if is_named else {}
            mesh.cells.append(cells)
            markers.append(name)
        if is_named and not blocks and mesh.cells:
            mesh.cells[0].sets.setdefault(name, NONE)
    check_indices(mesh, path)
    mesh.cells[inner:] = _listed_once(replace(mesh, cells=mesh.cells[inner:]), markers, path)
    return mesh


def _listed_once(boundary: Mesh, markers: list[str], path: str) -> list[Cells]:
    """Gmsh repeats a face in each of its groups. ``markers`` has the name of each block."""
    blocks = boundary.cells
    if len(set(markers)) < 2 or len({cells.dimension for cells in blocks}) > 1:
        return blocks
    first = first_of_cells(blocks, len(boundary.points))
    owners = np.repeat([markers.index(name) for name in markers], list(map(len, blocks)))
    if (owners[first] == owners).all():
        return blocks
    starts = ragged.offsets_of(np.array(list(map(len, blocks))))
    is_first = first == np.arange(len(first))
    places: dict[Cells, np.ndarray] = {}
    for cells, start, flags in zip(blocks, starts, np.split(is_first, starts[1:-1])):
        places[Cells(cells.kind, cells.nodes[flags])] = start + np.flatnonzero(flags)
    groups = []
    for name, cells, own in zip(markers, blocks, np.split(first, starts[1:-1])):
        rows: dict[Holder, np.ndarray] = {
            kept: np.flatnonzero(np.isin(at, own)) for kept, at in places.items()
        }
        number = int(cells.data[REF].values[0]) if _NUMBERED.fullmatch(name) else None
        groups.append(Group(name if cells.sets else "", number, rows))
    apply_groups(Mesh(boundary.points, list(places)), groups, path)
    return list(places)


def _points(section: _Section, dimension: int) -> np.ndarray:
    def parse(piece: memoryview) -> np.ndarray:
        lines = _lines(piece, "r", section.where)
        # Up to two numbers of the point may follow.
        if len(wrong := lines.lengths[abs(lines.lengths - dimension - 1) > 1]):
            raise GmfError(f"{section.where}: expected {dimension} coordinates, found {wrong[0]}")
        return lines.columns(0, dimension)

    points = np.concatenate(by_piece(section.body, "points", parse))
    section.check_count(len(points), "points")
    return points


def _elements(section: _Section) -> list[_Block]:
    pieces = by_piece(section.body, "elements", lambda piece: _parse_elements(piece, section.where))
    types = np.concatenate([types for types, _ in pieces])
    section.check_count(len(types), "elements")
    blocks = []
    for number in sorted({number for _, tables in pieces for number in tables}):
        nodes = np.concatenate([tables.pop(number) for _, tables in pieces if number in tables])
        lines = None if len(nodes) == len(types) else np.flatnonzero(types == number)
        blocks.append(_Block(Cells(KINDS[number], nodes), lines))
    return blocks


def _parse_elements(piece: memoryview, where: str) -> tuple[np.ndarray, dict[int, np.ndarray]]:
    """The type of each line, and the nodes by type."""
    lines = _lines(piece, "i", where)
    types, tables = lines.values[lines.offsets[:-1]], {}
    alike = (types == types[:1]).all()
    for number in (types[:1] if alike else np.unique(types)).tolist():
        if number not in KINDS:
            raise GmfError(f"{where}: there is no type of element {number}")
        kind, rows = KINDS[number], None if alike else np.flatnonzero(types == number)
        size = len(kind.nodes)
        found = (lines.lengths if rows is None else lines.lengths[rows]) - 1
        # The element's own number may follow, and in a partition its global one.
        if len(wrong := found[(found < size) | (found > size + 2)]):
            raise GmfError(f"{where}: expected {size} nodes for a {kind.name}, found {wrong[0]}")
        tables[number] = reordered(narrow(lines.columns(1, size, rows)), order_of(kind), kind.nodes)
    return types.astype(np.int8), tables


def _joined(meshes: list[Mesh], path: str) -> Mesh:
    mesh = meshes[0]
    for other in meshes[1:]:
        if other.dimension != mesh.dimension:
            raise GmfError(f"{path}: the zones differ in NDIME")
        for cells in other.cells:
            cells.nodes = cells.nodes + np.int64(len(mesh.points))
        mesh = Mesh(np.concatenate([mesh.points, other.points]), mesh.cells + other.cells)
    mesh.cells = by_kind(mesh.cells)
    return mesh
