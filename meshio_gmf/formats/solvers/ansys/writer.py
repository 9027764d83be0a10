"""Write a Fluent mesh as text, which is all that OpenFOAM's converters read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from ....errors import GmfError, warn
from ....geometry.faces import Sides, top_dimension
from ....geometry.measures import are_inverted
from ....geometry.substitutes import with_kinds
from ....geometry.topology.facets import listed_once
from ....geometry.topology.neighbours import connected, second_sides
from ....mesh import ragged
from ....mesh.labels import references_of, rows_by_reference
from ....mesh.mesh import NONE, REF, Cells, Field, Mesh, free_name
from ....mesh.names import Names
from ....numbers.streams import write_rows
from ....runtime import progress
from ....runtime.destination import destinations
from ....runtime.workers import run_tasks
from ...capacity import LINEAR, PLANE_OR_SPACE, Capacity
from ...options import check_options
from ...record import Output
from ...reduction import reduced
from ...text.tables import Growing, narrow
from ...zones import plain_name, zone_names
from .hexadecimal import as_text

SIGNATURE = b'(1 "meshio-gmf")'
# The zone of the boundary faces that the mesh does not list.
UNTAGGED = "untagged"
INTERIOR = 2
_FLUID, _WALL = 1, 3
_ZONE_TYPES = {_FLUID: "fluid", INTERIOR: "interior", _WALL: "wall"}
_CELL_TYPES = {
    name: number
    for number, name in enumerate(
        ("triangle", "tetra", "quad", "hexahedron", "pyramid", "wedge", "polyhedron"), 1
    )
}
_MIXED, _POLYGONAL = 0, 5
_HIGHEST_ZONE = 2**15 - 1
_CHUNK_FACES = 1 << 14

Write = Callable[[bytes], object]


@dataclass
class _Zone:
    type: int
    name: str
    # Numbers of cells, or of sides.
    members: np.ndarray
    reference: int | None = None
    number: int = 0


def _prepared(mesh: Mesh, label: str) -> Mesh:
    """Cells and their faces; or, as Fluent's mesher takes it, a surface in space alone."""
    top = top_dimension(mesh)
    if top == 2:
        mesh = with_kinds(mesh, ("line", "triangle", "quad"), label, "ansys", ("polygon",))
        mesh.points = mesh.points if mesh.points[:, 2:].any() else mesh.points[:, :2]
    lowest = max(mesh.dimension - 1, 1) if top > 1 else 2
    for cells in (cells for cells in mesh.cells if cells.dimension < lowest):
        warn(
            f"{label}: ansys has only cells and faces; {len(cells)} {cells.kind.name} are left out"
        )
    return replace(mesh, cells=[cells for cells in mesh.cells if cells.dimension >= lowest])


_CAPACITY = Capacity(
    f"{LINEAR} polygon polyhedron",
    spaces=PLANE_OR_SPACE,
    cell_tag=REF,
    sets="own",
    names=Names(r"[^A-Za-z0-9_-]|^(?=[0-9-])", 80),
    prepare=_prepared,
)


def write(output: Output, mesh: Mesh) -> None:
    check_options(output, "ansys")
    label = output.label
    mesh = reduced(mesh, _CAPACITY, "ansys", label)
    names, filling = zone_names(mesh, "ansys", label), mesh.dimension
    cell_zones = _zones_of([c for c in mesh.cells if c.dimension == filling], _FLUID, 0, names)
    sides = connected(mesh, filling)
    if sides.blocks:
        sides = listed_once(sides, label)
        face_zones = _face_zones(sides, names, label)
    else:
        face_zones = _zones_of(sides.faces, _WALL, 1, names)
    _number(face_zones + cell_zones)
    with destinations([output.path]) as (file,):
        _write_points(file.write, mesh, face_zones, cell_zones)
        _write_cells(file.write, sides, cell_zones)
        faces = _Faces(sides, mesh, cell_zones, label)
        first = 1
        for zone in face_zones:
            faces.write(file.write, zone, first)
            first += len(zone.members)
        for zone in cell_zones + face_zones:
            # Here alone, the zone's number is decimal.
            file.write(f"(39 ({zone.number} {_ZONE_TYPES[zone.type]} {zone.name})())\n".encode())


def _zones_of(
    blocks: list[Cells], zone_type: int, depth: int, names: dict[tuple[int, int], str]
) -> list[_Zone]:
    if not blocks:
        return []
    own = [references_of(cells) for cells in blocks]
    references = own[0] if len(own) == 1 else np.concatenate(own)
    together = Mesh(references[:, None], data={REF: Field(references)})
    return [
        _Zone(
            zone_type,
            names.get((blocks[0].dimension, ref), plain_name(ref, depth)),
            narrow(rows),
            ref,
        )
        for ref, rows in rows_by_reference(together).items()
    ]


def _face_zones(sides: Sides, names: dict[tuple[int, int], str], label: str) -> list[_Zone]:
    """A face between two cells goes by the second of its two sides."""
    listed = np.concatenate([NONE, *sides.listed])
    is_outer, is_listed = np.ones(len(sides), bool), np.zeros(len(sides), bool)
    is_listed[listed] = True
    unlisted, on_listed = Growing(sides.first), Growing(sides.first)
    for seconds in second_sides(sides):
        firsts = sides.first[seconds]
        is_outer[seconds] = is_outer[firsts] = False
        unlisted.append(seconds[~is_listed[firsts]])
        on_listed.append(seconds[is_listed[firsts]])
    if np.count_nonzero(is_outer) + 2 * (unlisted.count + on_listed.count) != len(sides):
        raise GmfError(f"{label}: ansys needs at most two cells at a face; see meshio-gmf check")
    between = on_listed.array()
    between = between[np.argsort(sides.first[between])]
    firsts, zones = sides.first[between], [_Zone(INTERIOR, "interior", unlisted.array())]
    for zone in _zones_of(sides.faces, _WALL, 1, names):
        own = listed[zone.members]
        inner = between[firsts.searchsorted(own[~is_outer[own]])]
        zones.append(replace(zone, members=own[is_outer[own]]))
        zones.append(replace(zone, type=INTERIOR, members=inner))
    is_outer[listed] = False
    zones.append(_Zone(_WALL, UNTAGGED, np.flatnonzero(is_outer)))
    return [zone for zone in zones if len(zone.members)]


def _number(zones: list[_Zone]) -> None:
    """Zones of faces and of cells share one range of numbers, and one of names."""
    wanted = {zone.reference for zone in zones}
    spare = (number for number in count(1) if number not in wanted)
    numbers: set[int] = set()
    names: set[str] = set()
    for zone in zones:
        own = zone.reference or 0
        zone.number = own if 0 < own <= _HIGHEST_ZONE and own not in numbers else next(spare)
        zone.name = free_name(zone.name, names) if zone.name in names else zone.name
        numbers.add(zone.number)
        names.add(zone.name)


def _write_points(write: Write, mesh: Mesh, faces: list[_Zone], cells: list[_Zone]) -> None:
    points, dimension = mesh.points, mesh.dimension
    lines = [SIGNATURE.decode()]
    lines += [
        f'(0 "zone {zone.number} has reference {"none" if own is None else own}")'
        for zone in faces + cells
        if (own := zone.reference) != zone.number
    ]
    lines += [
        f"(2 {dimension})",
        f"(10 (0 1 {len(points):x} 0 {dimension}))",
        f"(12 (0 1 {sum(len(zone.members) for zone in cells):x} 0 0))",
        f"(13 (0 1 {sum(len(zone.members) for zone in faces):x} 0 0))",
        f"(10 ({max(z.number for z in faces + cells) + 1:x} 1 {len(points):x} 1 {dimension})(\n",
    ]
    write("\n".join(lines).encode())
    write_rows(write, len(points), lambda span: [points[span]], "points")
    write(b"))\n")


def _write_cells(write: Write, sides: Sides, zones: list[_Zone]) -> None:
    of_blocks = np.array([_CELL_TYPES[cells.kind.name] for cells in sides.blocks], np.uint8)
    types, first = np.repeat(of_blocks, np.diff(sides.cell_starts)), 1
    for zone in zones:
        own = types[zone.members]
        head = f"(12 ({zone.number:x} {first:x} {first + len(own) - 1:x} {_FLUID}"
        if (own == own[0]).all():
            write(f"{head} {own[0]}))\n".encode())
        else:
            write(f"{head} {_MIXED})(\n".encode() + as_text(own, slice(None)) + b"))\n")
        first += len(own)


class _Faces:
    """A face's normal points into its first cell, and an edge has its first cell on the left."""

    def __init__(self, sides: Sides, mesh: Mesh, cell_zones: list[_Zone], label: str) -> None:
        self._sides = sides
        # The last entry serves the cell -1.
        self._numbers, first = np.zeros(sides.cell_starts[-1] + 1, sides.first.dtype), 1
        for zone in cell_zones:
            stop = first + len(zone.members)
            self._numbers[zone.members] = np.arange(first, stop, dtype=self._numbers.dtype)
            first = stop
        progress.report("Looking for inverted cells", 0)
        inverted = [are_inverted(cells, mesh.points) for cells in sides.blocks]
        if turned := sum(map(np.count_nonzero, inverted)):
            warn(f"{label}: turned {turned} cells over, as ansys needs positive volumes")
        self._backwards = np.concatenate([NONE > 0, *inverted]) ^ (mesh.dimension == 3)
        shapes = {cells.kind.name for cells in sides.blocks}
        uniform = {"tetra": 3, "hexahedron": 4}.get(min(shapes)) if len(shapes) == 1 else None
        mixed = _POLYGONAL if "polyhedron" in shapes else _MIXED
        self._type = 2 if mesh.dimension == 2 else uniform or mixed

    def write(self, write: Write, zone: _Zone, first: int) -> None:
        total = len(zone.members)

        def encode(index: int) -> bytes:
            members = zone.members[index * _CHUNK_FACES : (index + 1) * _CHUNK_FACES]
            progress.report(f"Writing faces of {zone.name}", min(index * _CHUNK_FACES / total, 1))
            return self._of_sides(members) if self._sides.blocks else self._of_surface(members)

        last = first + total - 1
        write(f"(13 ({zone.number:x} {first:x} {last:x} {zone.type} {self._type})(\n".encode())
        run_tasks(-(-total // _CHUNK_FACES), encode, write)
        write(b"))\n")

    def _of_sides(self, members: np.ndarray) -> bytes:
        firsts = self._sides.first[members]
        own, other = map(self._sides.cell_of, (firsts, np.where(firsts == members, -1, members)))
        cells = self._numbers[np.column_stack([own, other])]
        return b"".join(
            self._lines(faces, self._backwards[own[places]], cells[places])
            for faces, places in self._sides.as_cells(firsts)
        )

    def _of_surface(self, members: np.ndarray) -> bytes:
        lines, start = [], 0
        for faces in self._sides.faces:
            rows = members[(members >= start) & (members < start + len(faces))] - start
            none = np.zeros((len(rows), 2), np.int64)
            lines.append(self._lines(Cells(faces.kind, faces.nodes[rows]), none[:, 0] > 0, none))
            start += len(faces)
        return b"".join(lines)

    def _lines(self, faces: Cells, backwards: np.ndarray, cells: np.ndarray) -> bytes:
        even = np.arange(len(faces) + 1) * len(faces.kind.nodes)
        offsets = faces.face_offsets if faces.kind.is_poly else even
        sizes, head = np.diff(offsets), int(self._type in (_MIXED, _POLYGONAL))
        rows = ragged.offsets_of(sizes + head + 2)
        values = np.empty(rows[-1], np.int64)
        values[rows[:-1]] = sizes
        places = ragged.spans(rows[:-1] + head, sizes, backwards)[1]
        values[places] = faces.nodes.reshape(-1) + 1
        values[rows[1:] - 2], values[rows[1:] - 1] = cells.T
        return as_text(values, rows[1:] - 1)
