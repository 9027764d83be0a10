"""Triangulations as well-known text (.wkt)."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...errors import GmfError, warn
from ...mesh.mesh import Mesh
from ...numbers.streams import numbers_in, write_rows
from ...runtime.destination import destinations
from ...runtime.text import whole_text
from ..options import check_text_options
from ..record import Format, Input, Output
from ..reduction import reduced
from .parts import from_corners
from .skin import surface_capacity

_TRIANGLE = b"((% % %, % % %, % % %, % % %))"
_CAPACITY = surface_capacity("triangle", unwritten="vertex line quad polygon")


def _read(source: Input) -> Sequence[Mesh]:
    path, text = source.path, whole_text(source.path)
    opening = re.match(rb"\s*TIN\s*(ZM?)?\s*(?=\()", text, re.IGNORECASE)
    count = (text.count(b"(") - 1) // 2
    closed = text.count(b"(") == text.count(b")") and text.count(b",") == 4 * count - 1
    if opening is None or not closed:
        raise GmfError(f"{path}: expected TIN (...) with triangles of four points, the first twice")
    numbers = numbers_in(text[opening.end() :], "r", path, b"(),")
    if len(numbers) not in (12 * count, 16 * count):
        raise GmfError(f"{path}: expected three or four numbers for each point")
    rings = numbers.reshape(count, 4, -1)
    if (rings[:, 0] != rings[:, 3]).any():
        raise GmfError(f"{path}: a triangle does not end at its first point")
    if rings.shape[2] > 3:
        warn(f"{path}: left out the fourth number of each point")
    return [from_corners(rings[:, :3, :3].reshape(-1, 3))]


def _write(output: Output, mesh: Mesh) -> None:
    check_text_options(output, "wkt")
    mesh = reduced(mesh, _CAPACITY, "wkt", output.label)
    rings = mesh.cells[0].nodes[:, [0, 1, 2, 0]]

    def put(own: np.ndarray, line: bytes) -> None:
        write_rows(
            file.write,
            len(own),
            lambda s: [mesh.points[own[s]].reshape(-1, 12)],
            "faces",
            line=line,
        )

    with destinations([output.path]) as (file,):
        put(rings[:1], b"TIN (" + _TRIANGLE)
        put(rings[1:], b", " + _TRIANGLE)
        file.write(b")")


FORMATS = [Format("wkt", _read, _write)]
