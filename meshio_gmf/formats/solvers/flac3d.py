"""FLAC3D grids (.f3grid)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ...elements.kinds import lagrange
from ...elements.shapes import HEXAHEDRON, PYRAMID, QUAD, TETRA, TRIANGLE, WEDGE
from ...errors import GmfError, errors_about, warn
from ...geometry.edits.turning import turned
from ...geometry.measures import are_inverted
from ...mesh import ragged
from ...mesh.labels import references_of, rows_by_reference
from ...mesh.mesh import NONE, REF, Cells, Field, Mesh
from ...mesh.names import Names
from ...mesh.ragged import in_turn
from ...mesh.references import says_nothing
from ...numbers.streams import counting, write_rows, write_wrapped
from ...runtime.destination import destinations
from ...runtime.text import decode, whole_text
from ..capacity import VOLUMES, Capacity
from ..meshio_readers import call_reader, settle_wedges, taken_in
from ..meshio_writers import MeshioWriter
from ..options import check_options
from ..record import Format, Input, Output
from ..reduction import reduced
from ..text.lines import lines_in, lines_starting, whole, with_bodies
from ..text.numbering import Numbering, distinct
from ..text.source import open_text
from ..text.statements import Statements
from ..text.tables import Rows, even_rows, gathered, narrow

# A group is called as in meshio: zone or face, its name, and its slot.
_REFERENCE_GROUP = re.compile(r"zone:ref_(-?\d{1,18}):\w*")
_GROUP = re.compile(
    r"""([ZF])GROUP\s*(?:"(.*?)"|'(.*?)'|(\S+))\s*(?:SLOT\s*(.*))?""", re.IGNORECASE
)
# For each shape: its word, and which of our nodes the file has in turn.
_TYPES = {
    TRIANGLE: (b"F T3", [0, 1, 2]),
    QUAD: (b"F Q4", [0, 1, 2, 3]),
    TETRA: (b"Z T4", [0, 1, 2, 3]),
    PYRAMID: (b"Z P5", [0, 1, 3, 4, 2]),
    WEDGE: (b"Z W6", [0, 2, 3, 1, 5, 4]),
    HEXAHEDRON: (b"Z B8", [0, 1, 3, 4, 2, 7, 5, 6]),
}
_SHAPES = {(word[:1], len(order)): shape for shape, (word, order) in _TYPES.items()}
_SORTS = {"Z": ("zone", 3), "F": ("face", 2)}
_MEMBERS_A_LINE = 20


def _from_binary(path: str) -> Mesh:
    found = call_reader("flac3d", path)
    # meshio counts the members of a group through all blocks.
    starts = np.cumsum([0, *map(len, found.cells)])
    for name, members in found.cell_sets.items():
        found.cell_sets[name] = [rows - start for rows, start in zip(members, starts)]
    # meshio mirrors the wedges.
    return taken_in(found, path, settle_wedges)


def _from_text(path: str) -> Mesh:
    text = open_text(path)
    found = gathered(whole(text), "the grid", partial(_parsed, path=path))
    ids, points = found.pop(None)
    if not len(points):
        raise GmfError(f"{path}: there are no gridpoints")
    mesh, numbering, numbers = Mesh(points), Numbering(ids), {}
    for shape, (own, nodes) in sorted(found.items(), key=lambda item: item[0].dimension):
        numbering.renumber(nodes, path)
        mesh.cells.append(Cells(lagrange(shape, 1), nodes))
        numbers[mesh.cells[-1]] = Numbering(own)
    for line, body in with_bodies(lines_starting(text, rb"[ZF]GROUP")):
        if (group := _GROUP.fullmatch(decode(line))) is None:
            raise GmfError(f"{path}: expected a name and perhaps a SLOT in {decode(line[:60])!r}")
        sort, dimension = _SORTS[group[1].upper()]
        name = f"{sort}:{group[2] or group[3] or group[4] or ''}:{group[5] or 'Default'}"
        (members,) = gathered(body, "groups", partial(_members, path=path))[None]
        rows = {c: own.rows(members) for c, own in numbers.items() if c.dimension == dimension}
        if sum(np.count_nonzero(own >= 0) for own in rows.values()) < len(members):
            raise GmfError(f"{path}: the group {name!r} has a {sort} that the file lacks")
        for cells, own in rows.items():
            cells.sets[name] = own[own >= 0]
    settle_wedges(mesh, None, path)
    return mesh


def _parsed(piece: bytes, path: str) -> Rows[Any]:
    """The gridpoints under None, and the cells under their shapes; each with their numbers."""
    statements = Statements(piece)
    table = even_rows(lines_in(statements.after(b"G"), "r", path), 4, f"{path}: G")
    with errors_about(f"{path}: G"):
        ids = narrow(table[:, 0])
    yield None, [ids, table[:, 1:]]
    for word in (b"F", b"Z"):
        # Without its letter, a type such as T4 is a number like the others.
        lines = lines_in(statements.after(word).translate(None, b"BPQTW"), "i", path)
        for size in in_turn(lines.lengths - 2):
            shape = HEXAHEDRON if (word, size) == (b"Z", 7) else _SHAPES.get((word, size))
            if shape is None:
                raise GmfError(f"{path}: no {_SORTS[word.decode()][0]} has {size} gridpoints")
            is_own = lines.lengths == size + 2
            table = narrow(
                lines.columns(1, 1 + size, None if is_own.all() else np.flatnonzero(is_own))
            )
            # B7 is a brick whose last gridpoint counts twice.
            columns = np.minimum(np.argsort(_TYPES[shape][1]), size - 1)
            yield shape, [table[:, 0], table.take(1 + columns, axis=1)]


def _members(piece: bytes, path: str) -> Rows[None]:
    """Comments, and further gridpoints and zones, may stand before the next group."""
    own = re.sub(rb"\n[ \t]*[*A-Za-z][^\n]*", b"", b"\n" + piece)
    yield None, [narrow(lines_in(own, "i", path).values)]


def _read(source: Input) -> Sequence[Mesh]:
    is_binary = b"\0" in whole_text(source.path, 8)
    mesh = _from_binary(source.path) if is_binary else _from_text(source.path)
    numbers = [_REFERENCE_GROUP.fullmatch(name) for name in mesh.cell_set_names()]
    for cells in mesh.cells if numbers and all(numbers) else ():
        cells.data[REF] = Field(np.zeros(len(cells), np.int64))
        for number in filter(None, numbers):
            cells.data[REF].values[cells.sets.pop(number[0], NONE)] = int(number[1])
    return [mesh]


def _with_groups(mesh: Mesh, label: str) -> Mesh:
    """Groups are the sets of volume cells, or else their references. A zone is in just one."""
    names = [n for n in mesh.cell_set_names() if any(len(c.sets.get(n, ())) for c in mesh.cells)]
    references = [references_of(cells) for cells in mesh.cells]
    if names and not says_nothing(references):
        warn(f"{label}: left out the references of the cells, as our flac3d writer has the sets")
    members = (np.concatenate([NONE, *cells.sets.values()]) for cells in mesh.cells)
    if any(len(distinct(rows)) < len(rows) for rows in members):
        warn(f"{label}: some sets overlap, and FLAC3D keeps a zone only in the last of them")
    for cells in mesh.cells:
        cells.sets = {name: cells.sets.get(name, NONE) for name in names}
        if not names and not says_nothing(references):
            cells.sets = {f"ref_{ref}": rows for ref, rows in rows_by_reference(cells).items()}
        cells.data = {}
    if mesh.sets:
        warn(f"{label}: left out the point sets, for which our flac3d writer has no place")
    return mesh


def _own_sets(result: Any, mesh: Mesh, label: str) -> None:
    """meshio's writer adds to them in place."""
    result.cell_sets = {n: [rows.copy() for rows in lists] for n, lists in result.cell_sets.items()}


_CAPACITY = Capacity(
    VOLUMES,
    cell_tag=REF,
    sets="own",
    names=Names(r"[\x00-\x1f\x7f\"']|[^\x00-\x7f]"),
    arrange=_with_groups,
    unwritten="triangle quad",
)
_BINARY_WRITER = MeshioWriter("flac3d", _CAPACITY, finish=_own_sets)


def _write(output: Output, mesh: Mesh) -> None:
    check_options(output, "flac3d", "float_fmt")
    mesh = reduced(mesh, _CAPACITY, "flac3d", output.label)
    if output.options.get("binary"):
        _BINARY_WRITER.write_reduced(output, mesh)
        return
    starts = ragged.offsets_of(np.array([len(cells) for cells in mesh.cells])) + 1

    def gridpoints(span: slice) -> list[np.ndarray]:
        return [counting(span), mesh.points[span]]

    def zones(cells: Cells, first: int, span: slice) -> list[np.ndarray]:
        # FLAC3D needs the first four gridpoints right-handed.
        own = Cells(cells.kind, cells.nodes[span])
        own = turned(own, are_inverted(own, mesh.points)) if len(own) else own
        return [counting(span, first), own.nodes.take(_TYPES[cells.kind.shape][1], axis=1) + 1]

    with destinations([output.path]) as (file,):
        file.write(b"* Written by meshio-gmf\n* GRIDPOINTS\n")
        float_fmt = output.options.get("float_fmt")
        write_rows(
            file.write, len(mesh.points), gridpoints, "gridpoints", float_fmt, line=b"G % % % %\n"
        )
        file.write(b"* ZONES\n")
        for cells, first in zip(mesh.cells, starts):
            word, order = _TYPES[cells.kind.shape]
            line = word + b" %" * (1 + len(order)) + b"\n"
            write_rows(file.write, len(cells), partial(zones, cells, first), "zones", line=line)
        file.write(b"* ZONE GROUPS\n")
        for name in mesh.cell_set_names():
            file.write(f'ZGROUP "{name}" SLOT 1\n'.encode())
            members = [
                cells.sets.get(name, NONE) + first for cells, first in zip(mesh.cells, starts)
            ]
            write_wrapped(file.write, np.concatenate(members), _MEMBERS_A_LINE, "groups")


FORMATS = [Format("flac3d", _read, _write, correct=settle_wedges)]
