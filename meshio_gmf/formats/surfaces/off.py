"""Geomview surfaces (.off)."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...elements.kinds import lagrange
from ...elements.shapes import TRIANGLE
from ...errors import GmfError, errors_about
from ...mesh.mesh import Cells, Mesh
from ...mesh.validation import check_indices
from ...numbers.streams import write_table
from ...runtime.destination import destinations
from ..options import check_text_options
from ..record import Format, Input, Output
from ..reduction import reduced
from ..text.lines import Span, whole
from ..text.source import open_text
from ..text.tables import narrow, numbers_of
from .skin import surface_capacity

_GAP = rb"(?:\s|#[^\n]*\n)"
_HEADER = re.compile(rb"%s*OFF%s*(\d{1,18})%s+(\d{1,18})%s+\d+" % (_GAP, _GAP, _GAP, _GAP))
_CAPACITY = surface_capacity("triangle", unwritten="vertex line quad polygon")


def _read(source: Input) -> Sequence[Mesh]:
    path, text = source.path, open_text(source.path)
    header = _HEADER.match(whole(text).head)
    if header is None:
        raise GmfError(f"{path}: expected OFF and the numbers of vertices, faces and edges")
    runs = [("r", 3 * int(header[1])), ("r", 4 * int(header[2]))]
    points, faces, rest = numbers_of(Span(text, header.end(), len(text)), runs, b"#", path)
    if len(rest) or (faces[::4] != 3).any():
        raise GmfError(f"{path}: our off reader takes only triangles without colours")
    with errors_about(path):
        nodes = narrow(faces.reshape(-1, 4)[:, 1:])
    mesh = Mesh(points.reshape(-1, 3), [Cells(lagrange(TRIANGLE, 1), nodes)] * bool(len(nodes)))
    check_indices(mesh, path)
    return [mesh]


def _write(output: Output, mesh: Mesh) -> None:
    check_text_options(output, "off")
    mesh = reduced(mesh, _CAPACITY, "off", output.label)
    (faces,) = mesh.cells
    with destinations([output.path]) as (file,):
        file.write(b"OFF\n%d %d 0\n" % (len(mesh.points), len(faces)))
        write_table(file.write, mesh.points, "vertices")
        write_table(file.write, faces.nodes, "faces", b"3 % % %\n")


FORMATS = [Format("off", _read, _write)]
