"""What a VTK dataset has no place for, but saving it needs. It travels as bytes in field data."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...elements.kinds import POLYHEDRON
from ...errors import DataError, warn
from ...geometry.faces import top_dimension
from ...geometry.matching import scrambled
from ...geometry.polytopes import in_space
from ...gmf.cells.read_polytopes import INNER_HEADERS, INNER_VERTICES, LISTS
from ...gmf.groups import groups_as_read
from ...gmf.marks import DIRECTIONS
from ...gmf.origin import Origin, origin_of
from ...gmf.upkeep.plain import ORIGIN_CLASSES, packed, unpacked
from ...gmf.upkeep.stale_marks import note_directions
from ...gmf.vocabulary import POLYHEDRA
from ...mesh.labels import references_of
from ...mesh.mesh import CORNER, REF, REQUIRED, RESERVED, Cells, Field, Holder, Mesh
from ...runtime.workers import run_spans
from .continuity import Loosened, Sharing, sharing_of

PROVENANCE = "gmf:origin"
_SAMPLES = 256
_MIXERS = scrambled(np.arange(3)) | np.uint64(1)


class BlockNote(NamedTuple):
    """A block as VTK was given it."""

    kind: str
    dimension: int
    length: int
    # Each field with none of its rows.
    fields: dict[str, Field]
    # Its rows in its keyword, where another block has the rest.
    rows: np.ndarray | None
    from_extra_vertices: bool
    # For some of its cells: a checksum of their nodes, and a number for where each one is.
    nodes: int
    places: np.ndarray
    labels: int
    # Of faces and edges with names: each reference, and how many cells have it.
    references: np.ndarray | None


@dataclass(eq=False)
class Provenance:
    origin: Origin
    dimension: int
    point_fields: dict[str, Field]
    labels: np.ndarray
    # A number for where each point is; None if interpolation could invent nothing.
    places: np.ndarray | None
    # Some of the normals and of the tangents, with their rows.
    directions: dict[str, tuple[np.ndarray, np.ndarray]]
    blocks: list[BlockNote]
    sharing: Sharing | None

    def as_array(self) -> np.ndarray:
        return packed(replace(self, origin=_needed(self.origin)), _STORED)


_STORED = {
    "Provenance": Provenance, "BlockNote": BlockNote, "Sharing": Sharing, "Loosened": Loosened,
    **ORIGIN_CLASSES,
}  # fmt: skip


def provenance_in(array: np.ndarray, label: str) -> Provenance | None:
    try:
        found = unpacked(array, _STORED)
        if not isinstance(found, Provenance):
            raise DataError("its layout is unknown")
    except DataError as error:
        warn(f"{label}: left out the groups and keywords in the array {PROVENANCE}: {error}")
        return None
    return found


def provenance_of(mesh: Mesh, shown: Mesh) -> Provenance:
    """``shown``: the mesh with only the cells and fields that VTK has."""
    sharing = sharing_of(mesh, shown)
    mesh = (shown if sharing is None else mesh).copy()
    note_directions(mesh)
    references = mesh.data[REF].values
    has_labels = any(n in h.data for h in mesh.holders for n in RESERVED if n != REF) or (
        len(references) and references.min() != references.max()
    )
    top = top_dimension(mesh)
    has_groups = bool(groups_as_read(mesh))
    return Provenance(
        origin_of(mesh),
        mesh.dimension,
        _descriptions(mesh),
        point_labels(mesh),
        places_of(mesh.points) if has_labels else None,
        {n: _some_rows(f.values) for n, f in mesh.data.items() if n in DIRECTIONS},
        [_note(mesh, cells, has_groups and cells.dimension < top) for cells in mesh.cells],
        sharing,
    )


def _needed(origin: Origin) -> Origin:
    """The origin without its large blocks that say no more than the arrays do."""
    origin = origin.copy()
    carried = {block.keyword for block in origin.carried}
    for table, links, other_users in DIRECTIONS.values():
        if not carried.intersection(other_users):
            for name in (table, links, f"shifted {links}"):
                origin.sources.pop(name, None)
    faces = origin.sources.get(INNER_HEADERS)
    if faces is not None and not faces.integers[:, 1].any():
        used = np.zeros(len(faces) + 1, bool)
        used[np.abs(origin.sources[LISTS[POLYHEDRA]].integers[:, 0])] = True
        for name in (INNER_HEADERS, INNER_VERTICES, LISTS[POLYHEDRA]) if used[1:].all() else ():
            del origin.sources[name]
    return origin


def _descriptions(holder: Holder) -> dict[str, Field]:
    return {name: field.with_values(field.values[:0]) for name, field in holder.data.items()}


def _note(mesh: Mesh, cells: Cells, with_references: bool) -> BlockNote:
    return BlockNote(
        cells.kind.name,
        cells.dimension,
        len(cells),
        _descriptions(cells),
        None if isinstance(cells.rows, slice) else cells.rows,
        cells.from_extra_vertices,
        nodes_checksum(cells),
        cell_places(mesh, cells, _sample(len(cells))),
        references_checksum(cells),
        np.stack(np.unique(cells.data[REF].values, return_counts=True))
        if with_references
        else None,
    )


def _sample(count: int) -> slice:
    return slice(None, None, count // _SAMPLES + 1)


def _some_rows(directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rows = np.flatnonzero(np.isfinite(directions[:, 0]))
    rows = rows[_sample(len(rows))]
    return rows, directions[rows]


def nodes_checksum(cells: Cells) -> int:
    return zlib.crc32(cells.nodes[_sample(len(cells.nodes))].astype("<i8").tobytes())


def references_checksum(cells: Cells) -> int:
    with np.errstate(invalid="ignore"):
        return zlib.crc32(references_of(cells)[_sample(len(cells))].astype("<i8").tobytes())


def point_labels(mesh: Mesh) -> np.ndarray:
    """A byte for each point, from its reference and its flags."""
    labels = np.zeros(len(mesh.points), np.uint8)
    with np.errstate(invalid="ignore"):
        for name, weight in ((REF, 1), (CORNER, 73), (REQUIRED, 151)):
            if name in mesh.data and mesh.data[name].values.ndim == 1:
                labels += mesh.data[name].values.astype(np.uint8) * np.uint8(weight)
    return labels


def places_of(points: np.ndarray) -> np.ndarray:
    """A number of 32 bits for each point, from the bits of its coordinates."""
    places = np.empty(len(points), np.uint32)

    def fill(span: slice) -> None:
        # Adding zero makes -0.0 and 0.0 the same bits.
        bits = (in_space(points[span]).astype(np.float64, copy=False) + 0.0).view(np.uint64)
        bits ^= bits >> np.uint64(32)
        mixed = bits[:, 0] * _MIXERS[0] + bits[:, 1] * _MIXERS[1] + bits[:, 2] * _MIXERS[2]
        places[span] = mixed >> np.uint64(32)

    run_spans(len(points), 1 << 15, fill)
    return places


def cell_places(mesh: Mesh, cells: Cells, rows: slice = slice(None)) -> np.ndarray:
    if cells.kind.is_poly:
        cells = cells.take(np.arange(len(cells))[rows])
        starts = cells.face_offsets
        starts = starts[cells.cell_offsets] if cells.kind == POLYHEDRON else starts
        return np.add.reduceat(scrambled(places_of(mesh.points[cells.nodes])), starts[:-1])
    nodes = cells.nodes[rows]
    return scrambled(places_of(mesh.points[nodes.reshape(-1)])).reshape(nodes.shape).sum(axis=1)
