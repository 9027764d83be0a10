"""Parsed views (.pos): ``View "name" { ST(coordinates){values}; ... };``."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import meshio
import numpy as np

from ...bridges.meshio import from_meshio
from ...codec.destination import Destination, destinations
from ...codec.numbers import lines_of
from ...codec.source import PathOrBuffer, name_of
from ...errors import GmfError, warn
from ...model.adoption import with_references
from ...model.mesh import Cells, Field, Mesh
from ..adaptation import adapted
from ..targets import TARGETS
from .view_parser import RANKS, SHAPES, TIMES, parse_views

_STEP = re.compile(r"(?s)(.*)\[(\d+)\]")
_LETTERS = {kind.name: letter for letter, kind in SHAPES.items()}
_RANK_LETTERS = {width: letter for letter, width in RANKS.items()}


def read(path: PathOrBuffer) -> meshio.Mesh:
    return parse_views(path)


def write(
    path: PathOrBuffer,
    mesh: Any,
    float_fmt: str | None = None,
    binary: bool = False,
    times: Sequence[float] | None = None,
) -> None:
    """One view for each field; arrays called name[0], name[1], ... are the steps of one view."""
    label = name_of(path)
    if binary:
        raise GmfError(f"{label}: parsed views have no binary form")
    own = with_references(from_meshio(mesh, label), None, label, guess=False)
    own = adapted(own, TARGETS["pos"], "pos", label)
    if times is None and isinstance(mesh.info, dict):
        times = mesh.info.get(TIMES)
    if not own.data and not own.cell_fields():
        for cells in own.cells:
            cells.data["mesh"] = Field(np.zeros(len(cells)))
    with destinations([path]) as (file,):
        for on_points, fields in ((True, own.data), (False, own.cell_fields())):
            for title, names in _views(fields).items():
                file.write(b'View "%s" {\n' % title.encode())
                for cells in own.cells:
                    _write_cells(file, own, cells, names, on_points, float_fmt)
                if times is not None and len(times) == len(names):
                    file.write(b"TIME{%s};\n" % ",".join(map(repr, map(float, times))).encode())
                file.write(b"};\n")


def _views(fields: dict[str, Field]) -> dict[str, list[str]]:
    views: dict[str, list[str]] = {}
    for name, field in fields.items():
        step = _STEP.fullmatch(name)
        earlier = views.get(step[1], []) if step else []
        follows = step is not None and step[1] not in fields and int(step[2]) == len(earlier)
        alike = all(fields[other].components == field.components for other in earlier)
        views.setdefault(step[1] if step and follows and alike else name, []).append(name)
    return views


def _write_cells(
    file: Destination,
    mesh: Mesh,
    cells: Cells,
    names: list[str],
    on_points: bool,
    float_fmt: str | None,
) -> None:
    count, corners = cells.nodes.shape
    if on_points:
        steps = [mesh.data[name].by_node()[cells.nodes, 0] for name in names]
    elif all(name in cells.data for name in names):
        steps = [np.repeat(cells.data[name].by_node(), corners, axis=1) for name in names]
    else:
        return
    values = np.stack(steps, axis=1).reshape(count, -1).astype(float)
    table = np.hstack([mesh.points[cells.nodes].reshape(count, -1), values])
    finite = np.isfinite(table).all(axis=1)
    if (~finite & ~np.isnan(values).all(axis=1)).any():
        warn(f"{file.name}: {names[0]!r}: left out the cells that have NaN or infinite values")
    code = _RANK_LETTERS[steps[0].shape[2]] + _LETTERS[cells.kind.name]
    for lines in lines_of([table[finite]], float_fmt):
        # A width in float_fmt pads with blanks, which would pass for separators.
        lines = re.sub(rb"(?m)^ +| +(?= )", b"", lines) if float_fmt else lines
        text = np.frombuffer(lines[:-1], np.uint8).copy()
        blanks = np.flatnonzero(text == ord(" ")).reshape(-1, table.shape[1] - 1)
        text[blanks], text[blanks[:, 3 * corners - 1]] = ord(","), ord("|")
        start = code.encode() + b"("
        body = text.tobytes().replace(b"|", b"){").replace(b"\n", b"};\n" + start)
        file.write(start + body + b"};\n")
