"""Wavefront surfaces (.obj)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...elements.kinds import POLYGON
from ...errors import GmfError, warn
from ...geometry.surfaces.shading import mark_normals, mark_texture
from ...mesh import ragged
from ...mesh.mesh import Cells, Field, Mesh
from ...mesh.validation import check_indices
from ...numbers.streams import write_table
from ...runtime.destination import destinations
from ...runtime.text import decode
from ..options import check_text_options
from ..record import Format, Input, Output
from ..reduction import reduced
from ..text.lines import lines_in, whole, without_comments
from ..text.source import open_text
from ..text.statements import Statements
from ..text.tables import Rows, gathered, narrow, ragged_of
from .parts import blocks_of, name_parts, tables_of
from .skin import surface_capacity

_NORMALS, _TEXTURE = "obj:vn", "obj:vt"
# In the order of a corner's further indices.
_BY_CORNER = {b"vt": (_TEXTURE, "texture coordinates"), b"vn": (_NORMALS, "normals")}
_UNREAD = {b"l": "lines", b"p": "point elements", b"curv": "curves", b"surf": "free-form surfaces"}
_NO_INDEX = 10**15
_CAPACITY = surface_capacity(
    "triangle quad polygon", own_arrays=(_NORMALS, _TEXTURE), unwritten="vertex line cell_sets"
)


def _correct(mesh: Mesh, source: Any, label: str) -> None:
    mark_normals(mesh, [_NORMALS])
    mark_texture(mesh, [_TEXTURE])


def _read(source: Input) -> Sequence[Mesh]:
    path = source.path
    text = without_comments(open_text(path)[:], b"#").replace(b"\\\n", b" ") + b"\n"
    statements = Statements(text)
    unread = [what for word, what in _UNREAD.items() if len(statements.lines_with(word))]
    if unread and not len(statements.lines_with(b"f")):
        raise GmfError(f"{path}: our obj reader takes only faces, and this file has {unread[0]}")
    vertices = _table(statements.after(b"v"), f"{path}: vertices")
    if vertices.shape[1] < 2:
        raise GmfError(f"{path}: the file has no vertices, or some lack their coordinates")
    faces, differing = _faces(statements.after(b"f"), f"{path}: faces")
    mesh = Mesh(np.ascontiguousarray(vertices[:, :3]))
    for (word, (name, what)), differs in zip(_BY_CORNER.items(), differing):
        values = _table(statements.after(word), f"{path}: {what}")
        if len(values) == len(vertices) and not differs:
            mesh.data[name] = Field(values if values.shape[1] > 1 else values[:, 0])
        elif len(values):
            unread.append(f"{what} of the faces' corners")
    if unread:
        warn(f"{path}: left out the {' and the '.join(unread)}, which our reader does not take")
    if vertices.shape[1] >= 6:
        mesh.data["colour"] = Field(vertices[:, -3:])
    word = b"g" if statements.after(b"g").strip() else b"o"
    names = [decode(name).strip() or "default" for name in statements.after(word).split(b"\n")[:-1]]
    firsts = statements.lines_with(b"f").searchsorted(statements.lines_with(word))
    name_parts(faces, ["default", *names], np.diff([0, *firsts, len(faces)]).tolist())
    mesh.cells = blocks_of(faces)
    check_indices(mesh, path)
    _correct(mesh, None, path)
    return [mesh]


def _table(text: bytes, where: str) -> np.ndarray:
    """As many columns as every line has."""
    values, lengths = ragged_of(whole(text), b"#", where)
    values = values.astype(float, copy=False)
    if not len(lengths) or lengths.min() == lengths.max():
        return values.reshape(len(lengths), lengths.max(initial=0))
    if lengths.max() > 4:
        warn(f"{where}: left out the numbers after the first {lengths.min()}, which not all have")
    return values[ragged.offsets_of(lengths)[:-1, None] + np.arange(lengths.min())]


def _faces(text: bytes, where: str) -> tuple[Cells, list[bool]]:
    """And for each of a corner's further indices, whether it ever differs from its vertex's."""
    if b"-" in text:
        raise GmfError(f"{where}: our obj reader takes no indices that count back from the end")

    def parse(piece: bytes) -> Rows[None]:
        if b"/" in piece:
            # The further indices become the negative numbers after the vertex's.
            piece = re.sub(rb"/+(?=\s)", b"", piece).replace(b"//", b"/%d/" % _NO_INDEX)
        values, offsets = lines_in(piece.replace(b"/", b" -"), "i", where)
        places = np.flatnonzero(values >= 0)
        counts, nodes = np.diff(places, append=len(values)), values[places]
        further = ((counts > rank, -values.take(places + rank, mode="clip")) for rank in (1, 2))
        differs = [(has & (own != nodes) & (own != _NO_INDEX)).any() for has, own in further]
        yield None, [narrow(nodes) - 1, np.diff(places.searchsorted(offsets)), np.array([differs])]

    nodes, sizes, differs = gathered(whole(text), "faces", parse)[None]
    if sizes.min(initial=3) < 3:
        raise GmfError(f"{where}: a face has only {sizes.min()} vertices")
    return Cells(POLYGON, nodes, face_offsets=ragged.offsets_of(sizes)), list(map(any, differs.T))


def _write(output: Output, mesh: Mesh) -> None:
    check_text_options(output, "obj")
    mesh = reduced(mesh, _CAPACITY, "obj", output.label)
    tables = {b"v": mesh.points}
    for word, (name, _) in reversed(_BY_CORNER.items()):
        if name in mesh.data:
            tables[word] = mesh.data[name].values.reshape(len(mesh.points), -1)
    with destinations([output.path]) as (file,):
        file.write(b"# Written by meshio-gmf\n")
        for word, table in tables.items():
            write_table(file.write, table, "vertices", word + b" %" * table.shape[1] + b"\n")
        for table in tables_of(mesh):
            write_table(file.write, table, "faces", b"f" + b" %" * table.shape[1] + b"\n", add=1)


FORMATS = [Format("obj", _read, _write, correct=_correct)]
