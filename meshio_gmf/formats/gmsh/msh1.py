"""MSH version 1: $NOD and $ELM."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...bridges.meshio.inward import from_meshio
from ...bridges.meshio.library import meshio
from ...bridges.meshio.outward import cell_block
from ...errors import GmfError, warn
from ...geometry.polytopes import in_space
from ...geometry.substitutes import with_kinds
from ...mesh.mesh import REF, Field, Mesh
from ...mesh.ragged import in_turn, walk
from ...mesh.references import is_bookkeeping, with_references
from ...mesh.validation import check_indices
from ...numbers import lines_of
from ...numbers.streams import numbers_in
from ...runtime.destination import destinations
from ...runtime.source import PathOrBuffer, name_of
from ...runtime.text import whole_text
from ..capacity import NO
from ..record import Format, Input, Output
from ..reduction import reduced
from .capacity import MSH
from .element_types import in_gmsh_order, kind_names, number_of
from .msh.contents import Contents
from .msh.reading import steps_of
from .sections import gather

# Number, type, physical entity, elementary entity, number of nodes.
_HEAD = 5
_CAPACITY = replace(MSH, point_fields=NO, cell_fields=NO, point_tag="", sets="lost", time=False)


def _section(text: bytes, name: str, kind: str, label: str) -> tuple[int, np.ndarray]:
    start = re.search(rb"(?i)\$%s\b" % name.encode(), text)
    stop = re.search(rb"(?i)\$END%s\b" % name.encode(), text)
    if start is None or stop is None:
        raise GmfError(f"{label}: expected ${name} and $END{name}: not a whole MSH 1 file")
    values = numbers_in(text[start.end() : stop.start()], kind, f"{label}: ${name}")
    if not len(values) or not 0 <= values[0] < len(values):
        raise GmfError(f"{label}: ${name}: expected a count, and then that many rows")
    return int(values[0]), values[1:]


def is_msh1(head: bytes) -> bool:
    return re.match(rb"(?i)\s*\$NOD\b", head) is not None


def _contents(text: bytes, label: str) -> Contents:
    count, values = _section(text, "NOD", "r", label)
    if len(values) != 4 * count:
        raise GmfError(f"{label}: $NOD: expected {count} rows of 4 numbers, found {len(values)}")
    tags = values[::4]
    if not ((np.abs(tags) < 2**53) & (tags == np.floor(tags))).all():
        raise GmfError(f"{label}: $NOD: a node number is no integer")
    contents = Contents(label, 1.0)
    contents.set_nodes([tags.astype(np.int64)], [values.reshape(-1, 4)[:, 1:]])
    values, starts = _element_rows(text, label)
    types = values[starts + 1]
    for number in in_turn(types):
        rows, kind = starts[types == number], contents.kind(number)
        if (values[rows + _HEAD - 1] != len(kind.nodes)).any():
            raise GmfError(f"{label}: $ELM: type {number} has {len(kind.nodes)} nodes")
        nodes = gather(values, rows + _HEAD, len(kind.nodes))
        contents.add_tagged(kind, values[rows], nodes, values[rows + 2], values[rows + 3])
    return contents


def read(path: PathOrBuffer) -> meshio.Mesh:
    label, text = name_of(path), whole_text(path)
    if not is_msh1(text) and label.lower().endswith(".msh"):
        # Other formats share the extension; this error lets meshio go on to them.
        raise meshio.ReadError(f"{label}: not an MSH 1 file")
    contents = _contents(text, label)
    blocks = contents.elements
    cells = [cell_block(b.kind.name, b.nodes.astype(int), b.kind.shape.dimension) for b in blocks]
    tags = {
        "gmsh:physical": [block.memberships.copy() for block in blocks],
        "gmsh:geometrical": [block.entities.copy() for block in blocks],
    }
    return meshio.Mesh(contents.points, cells, cell_data=tags if cells else {})


def read_steps(source: Input) -> Sequence[Mesh]:
    return steps_of(_contents(whole_text(source.path), source.path))


def _element_rows(text: bytes, label: str) -> tuple[np.ndarray, np.ndarray]:
    count, values = _section(text, "ELM", "i", label)
    sizes = np.append(values[_HEAD - 1 :], np.full(_HEAD, -1))[: len(values) + 1]
    valid = (sizes > 0) & (sizes <= len(values))
    ends = np.arange(len(sizes)) + _HEAD + np.where(valid, sizes, len(values))
    starts = walk(np.minimum(ends, len(values)), count)
    if (ends[starts[-1]] if count else 0) != len(values) or not valid[starts].all():
        raise GmfError(f"{label}: $ELM: the numbers do not make {count} elements")
    return values, starts


def _write_for_meshio(path: PathOrBuffer, mesh: Any, **options: Any) -> None:
    label = name_of(path)
    own = from_meshio(mesh, label)
    check_indices(own, label)
    own = with_kinds(own, kind_names(), label, "gmsh1")
    entities = [cells.data.get("gmsh:geometrical") for cells in own.cells]
    has_physical = "gmsh:physical" in own.cell_fields()
    own = with_references(own, "gmsh:physical" if has_physical else None, label)
    lost = [name for name in (*mesh.point_data, *own.cell_fields()) if not is_bookkeeping(name)]
    lost = [name for name in (*lost, *own.sets, *own.cell_set_names()) if name != REF]
    if lost:
        warn(f"{label}: MSH 1 has no data or sets; left out {', '.join(map(repr, lost))}")
    _put(path, own, entities, **options)


def _write(output: Output, mesh: Mesh) -> None:
    mesh = reduced(mesh, _CAPACITY, "gmsh1", output.label)
    _put(output.path, mesh, [None] * len(mesh.cells), **output.options)


def _put(
    path: PathOrBuffer,
    own: Mesh,
    entities: Sequence[Field | None],
    float_fmt: str | None = None,
    binary: bool = False,
) -> None:
    if binary:
        raise GmfError(f"{name_of(path)}: MSH 1 has no binary form")
    with destinations([path]) as (file,):
        file.write(b"$NOD\n%d\n" % len(own.points))
        numbers = np.arange(1, len(own.points) + 1)[:, None]
        for lines in lines_of([numbers, in_space(own.points)], float_fmt):
            file.write(lines)
        file.write(b"$ENDNOD\n$ELM\n%d\n" % sum(map(len, own.cells)))
        written = 0
        for cells, entity in zip(own.cells, entities):
            head = np.zeros((len(cells), _HEAD), np.int64)
            head[:, 0] = written + 1 + np.arange(len(cells))
            head[:, 1], head[:, 4] = number_of(cells.kind), len(cells.kind.nodes)
            head[:, 2] = cells.data[REF].values if REF in cells.data else 0
            head[:, 3] = head[:, 2] if entity is None else entity.values
            nodes = in_gmsh_order(cells.kind, cells.nodes)
            for lines in lines_of([head, nodes.astype(np.int64) + 1], None):
                file.write(lines)
            written += len(cells)
        file.write(b"$ENDELM\n")


FORMATS = [
    Format(
        "gmsh1",
        read_steps,
        _write,
        recognizes=is_msh1,
        meshio_reader=read,
        meshio_writer=_write_for_meshio,
    )
]
