"""STL surfaces."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from typing import Any

import numpy as np

from ...errors import GmfError
from ...geometry.measures import normals
from ...geometry.surfaces.shading import mark_normals
from ...mesh.mesh import Field, Mesh
from ...numbers.streams import write_rows
from ...runtime.destination import destinations
from ...runtime.source import Source
from ...runtime.text import decode
from ..options import check_options
from ..record import Format, Input, Output
from ..reduction import reduced
from ..text.lines import Span, lines_in, lines_starting, with_bodies
from ..text.source import open_text
from ..text.statements import Statements
from ..text.tables import Rows, even_rows, gathered
from .parts import from_corners, name_parts
from .skin import surface_capacity

_NORMALS = "facet_normals"
_HEADER_BYTES = 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attributes", "<u2")])
_FACET_TEXT = (
    b"facet normal % % %\n outer loop\n" + b"  vertex % % %\n" * 3 + b" endloop\nendfacet\n"
)
_CAPACITY = surface_capacity("triangle", own_arrays=(_NORMALS,), unwritten="cell_sets")


def _correct(mesh: Mesh, source: Any, label: str) -> None:
    mark_normals(mesh, [_NORMALS])


def _read(source: Input) -> Sequence[Mesh]:
    with closing(Source(source.path)) as file:
        head = file.read(0, _HEADER_BYTES)
        count = int.from_bytes(head[-4:], "little")
        size = _HEADER_BYTES + count * _FACET.itemsize
        # A binary file, too, may start with "solid".
        if size != file.size and b"\0" not in head:
            return [_from_text(source.path)]
        if size > file.size or not count:
            raise file.error(
                f"a binary STL file of {count} triangles cannot have {file.size} bytes"
            )
        facets = np.frombuffer(file.read(_HEADER_BYTES, size - _HEADER_BYTES), _FACET)
    return [from_corners(facets["corners"].reshape(-1, 3))]


def _from_text(path: str) -> Mesh:
    parts = with_bodies(lines_starting(open_text(path), rb"(?:end)?solid\b"))
    if len(parts) < 2 or not parts[-1][0].lower().startswith(b"end"):
        raise GmfError(f"{path}: expected solid and endsolid; the file is cut short, or is not STL")
    solids = [(line, *_facets(body, path)) for line, body in parts]
    lines, corners, directions = zip(*solids)
    if not sum(map(len, corners)):
        raise GmfError(f"{path}: the file has no facets")
    mesh = from_corners(np.concatenate(corners))
    mesh.cells[0].data[_NORMALS] = Field(np.concatenate(directions))
    names = [decode(line[line.lower().index(b"solid") + 5 :]).strip() or "solid" for line in lines]
    name_parts(mesh.cells[0], names, list(map(len, directions)))
    _correct(mesh, None, path)
    return mesh


def _facets(body: Span, path: str) -> list[np.ndarray]:
    """The corners and the normals."""

    def parse(piece: bytes) -> Rows[None]:
        own = Statements(piece.lower())
        texts = own.after(b"vertex"), own.after(b"facet").replace(b"normal", b" ")
        yield None, [even_rows(lines_in(text, "r", path), 3, path) for text in texts]

    corners, directions = found = gathered(body, "facets", parse)[None]
    if len(corners) != 3 * len(directions):
        raise GmfError(f"{path}: {len(directions)} facets have {len(corners)} vertices, not 3 each")
    return found


def _write(output: Output, mesh: Mesh) -> None:
    check_options(output, "stl")
    mesh = reduced(mesh, _CAPACITY, "stl", output.label)
    # Those that came with the mesh may be stale.
    nodes, directions = mesh.cells[0].nodes, np.nan_to_num(normals(mesh.cells[0], mesh.points))

    def columns(span: slice) -> list[np.ndarray]:
        return [directions[span], mesh.points[nodes[span]].reshape(-1, 9)]

    with destinations([output.path]) as (file,):
        if output.options.get("binary"):
            facets = np.zeros(len(nodes), _FACET)
            facets["normal"], facets["corners"] = directions, mesh.points[nodes]
            file.write(b"Written by meshio-gmf".ljust(80) + len(nodes).to_bytes(4, "little"))
            file.write(facets.view(np.uint8))
        else:
            file.write(b"solid\n")
            write_rows(file.write, len(nodes), columns, "facets", line=_FACET_TEXT)
            file.write(b"endsolid\n")


FORMATS = [Format("stl", _read, _write, correct=_correct)]
