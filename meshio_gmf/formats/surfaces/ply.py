"""Stanford surfaces (.ply)."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import GmfError, warn
from ...geometry.faces import top_dimension
from ...geometry.surfaces.shading import mark_normals, mark_texture
from ...mesh.mesh import REF, Mesh
from ...mesh.names import Names
from ...numbers.streams import write_rows, write_table
from ...runtime.destination import destinations
from ...runtime.text import decode, whole_text
from ..capacity import INT32, SCALARS
from ..meshio_readers import call_reader, taken_in
from ..options import check_options
from ..record import Format, Input, Output
from ..reduction import reduced
from .parts import tables_of
from .ply_text import mesh_of_text
from .skin import surface_capacity

# meshio reads no text file that has a colon in a name.
_TEXT_REF = "medit_ref"
_NAMES = {"vertex_index": "vertex_indices", REF: _TEXT_REF}
_NORMAL_PARTS = ("nx", "ny", "nz")
_TEXTURE_PARTS = ("texture_u", "texture_v", "texture_s", "texture_t")
# meshio takes a binary uchar for a signed one, and lacks some other names of types.
_TYPES = {"uchar": "uint8", "char": "int8", "ushort": "uint16", "float64": "double"}
_WRITTEN = {"float32": "float", "float64": "double"}


def _correct(mesh: Mesh, source: Any, label: str) -> None:
    if _TEXT_REF in mesh.data and REF not in mesh.data:
        mesh.data[REF] = mesh.data.pop(_TEXT_REF)
    if all(name in mesh.data for name in _NORMAL_PARTS):
        mark_normals(mesh, _NORMAL_PARTS)
        # With no normals beside them, these may well be a solution.
        for pair in ("uv", "st"):
            if set(pair) <= mesh.data.keys() and "w" not in mesh.data:
                mark_texture(mesh, list(pair))
    mark_texture(mesh, _TEXTURE_PARTS)


def _read(source: Input) -> Sequence[Mesh]:
    path, text = source.path, whole_text(source.path)
    end = re.search(rb"end_header[ \t]*(\r\n|\n|\r)", text)
    if end is None or not text.lstrip().startswith(b"ply"):
        raise GmfError(f"{path}: expected a header from ply to end_header")
    opening, elements = _header(decode(text[: end.start()]), path)
    kept = [lines for lines in elements if lines[0][1] in ("vertex", "face")]
    unread = [lines[0][1] for lines in elements if lines not in kept]
    faces = next((lines for lines in kept if lines[0][1] == "face"), None)
    if unread and (faces is None or elements[:2] != kept):
        raise GmfError(f"{path}: our ply reader cannot pass over the element {unread[0]!r}")
    is_text = "ascii" in opening
    if faces and len(faces) > 2 and not is_text:
        raise GmfError(f"{path}: meshio cannot read the data of faces from a binary file")
    body = text[end.end() :]
    if sum(int(lines[0][2]) for lines in kept) > len(body):
        raise GmfError(f"{path}: the file is too short for the counts in its header")
    if unread:
        warn(f"{path}: left out the elements {', '.join(unread)}, which our reader does not take")
    if is_text:
        mesh = mesh_of_text(kept, body, path)
        _correct(mesh, None, path)
        return [mesh]
    lines = [
        "ply",
        opening,
        *(" ".join(words) for lines in kept for words in lines),
        "end_header\n",
    ]
    found = call_reader("ply", path, io.BytesIO("\n".join(lines).encode() + body))
    counts = {"vertex": len(found.points), "face": sum(map(len, found.cells))}
    for (_, name, stated), *_ in kept:
        if counts[name] != int(stated):
            raise GmfError(f"{path}: expected {stated} of the element {name}, found {counts[name]}")
    return [taken_in(found, path, _correct)]


def _header(text: str, path: str) -> tuple[str, list[list[list[str]]]]:
    """The format line, and the words of the lines of each element that has any rows."""
    opening = ""
    elements: list[list[list[str]]] = []
    for words in filter(None, map(str.split, text.splitlines())):
        if words[0] == "format":
            opening = " ".join(words)
        elif words[0] == "element":
            if len(words) != 3 or not re.fullmatch("[0-9]{1,18}", words[2]):
                raise GmfError(f"{path}: expected a name and a count in {' '.join(words)[:60]!r}")
            elements.append([words])
        elif words[0] == "property" and elements:
            name = _NAMES.get(words[-1], words[-1])
            elements[-1].append([*(_TYPES.get(word, word) for word in words[:-1]), name])
    return opening, [lines for lines in elements if int(lines[0][2])]


def _vertex_columns(mesh: Mesh) -> dict[str, np.ndarray]:
    """PLY has no 64-bit integers."""
    points = (
        mesh.points if mesh.points.dtype == np.float32 else mesh.points.astype(float, copy=False)
    )
    columns = dict(zip("xyz", points.T))
    for name, values in ((name, field.values) for name, field in mesh.data.items()):
        narrow = name == REF and INT32[0] <= values.min() and values.max() <= INT32[1]
        columns[name] = values.astype(np.int32 if narrow else float)
    return columns


_CAPACITY = surface_capacity(
    "triangle quad polygon",
    point_fields=SCALARS,
    point_tag=REF,
    names=Names(r"[^A-Za-z0-9_]|^[xyz]$", 80),
    unwritten="vertex line cell_data cell_references",
)


def _write(output: Output, mesh: Mesh) -> None:
    """Lines are faces of two vertices, which would spoil a surface beside them."""
    check_options(output, "ply")
    binary = output.options.get("binary", True)
    capacity = _CAPACITY if top_dimension(mesh) > 1 else replace(_CAPACITY, cells="vertex line")
    mesh = reduced(mesh, capacity, "ply", output.label)
    columns, tables = _vertex_columns(mesh), list(tables_of(mesh))
    counter = np.dtype("u1" if max(table.shape[1] for table in tables) < 256 else "<i4")
    names = [_TEXT_REF if name == REF and not binary else name for name in columns]
    header = [
        "ply",
        f"format {'binary_little_endian' if binary else 'ascii'} 1.0",
        "comment Written by meshio-gmf",
        f"element vertex {len(mesh.points)}",
        *(
            f"property {_WRITTEN.get(v.dtype.name, v.dtype.name)} {n}"
            for n, v in zip(names, columns.values())
        ),
        f"element face {sum(map(len, tables))}",
        f"property list {counter.name} int32 vertex_indices",
        "end_header\n",
    ]
    with destinations([output.path]) as (file,):
        file.write("\n".join(header).encode())
        if binary:
            file.write(_records(list(columns.values())))
            for table in tables:
                counts = np.full(len(table), table.shape[1], counter)
                file.write(_records([counts, *table.astype(np.int32).T]))
        else:
            own = [values[:, None] for values in columns.values()]
            write_rows(file.write, len(mesh.points), lambda s: [v[s] for v in own], "vertices")
            for table in tables:
                size = table.shape[1]
                write_table(file.write, table, "faces", b"%d" % size + b" %" * size + b"\n")


def _records(columns: list[np.ndarray]) -> bytes:
    types = [("", values.dtype.newbyteorder("<")) for values in columns]
    return np.rec.fromarrays(columns, np.dtype(types)).tobytes()


FORMATS = [Format("ply", _read, _write, correct=_correct)]
