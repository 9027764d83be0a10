"""TetGen meshes: .node and .ele, with the boundary in .face and .edge. Triangle's are read too."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...elements import kinds
from ...elements.midpoints import corners_then_middles
from ...elements.orders import reordered
from ...elements.shapes import LINE, TETRA, TRIANGLE, Shape
from ...errors import DataError, GmfError, warn
from ...geometry.topology.facets import listed_once, sides_at_faces
from ...mesh.labels import references_of
from ...mesh.mesh import REF, Cells, Field, Mesh
from ...mesh.validation import check_indices
from ...numbers.arrays import as_integers
from ...numbers.streams import write_rows
from ...runtime.destination import destinations
from ...runtime.source import is_path, name_of
from ..capacity import INT32, SCALARS, Capacity
from ..options import check_text_options
from ..record import Format, Input, Output
from ..reduction import reduced
from ..text.lines import whole
from ..text.source import open_text
from ..text.tables import ragged_of

_CAPACITY = Capacity(
    "line triangle tetra",
    point_fields=SCALARS,
    point_tag=REF,
    cell_tag=REF,
    tag_range=INT32,
    # meshio could not read these back.
    unwritten="line3 triangle6 tetra10 cell_data",
)
_FILES = {".ele": TETRA, ".face": TRIANGLE, ".edge": LINE}
# By the dimension of the space, as TetGen's faces and Triangle's cells differ.
_MIDDLES = {
    3: {TETRA: "23 03 01 12 13 02", TRIANGLE: "01 12 20", LINE: "01"},
    2: {TRIANGLE: "12 20 01", LINE: "01"},
}


def _sibling(path: str, suffix: str) -> Path:
    own = Path(path)
    if own.suffix.lower() not in (".node", *_FILES):
        raise GmfError(f"{path}: tetgen needs a name that ends in .node or .ele")
    return own.with_suffix(suffix.upper() if own.suffix.isupper() else suffix)


def _write(output: Output, mesh: Mesh) -> None:
    check_text_options(output, "tetgen", "float_fmt")
    label = output.label
    if not is_path(output.path):
        raise GmfError(f"{label}: tetgen needs the name of a file, as it writes several")
    mesh = reduced(mesh, _CAPACITY, "tetgen", label)
    blocks = {cells.kind.shape: cells for cells in mesh.cells if cells.dimension != 2}
    if TETRA not in blocks:
        raise GmfError(f"{label}: tetgen needs tetrahedra")
    for faces in listed_once(sides_at_faces(mesh, 3), label).faces:
        blocks[TRIANGLE] = faces
    paths = {shape: _sibling(name_of(output.path), suffix) for suffix, shape in _FILES.items()}
    # A file of an earlier mesh is emptied, or TetGen would take it for this one's.
    paths = {shape: path for shape, path in paths.items() if shape in blocks or path.exists()}
    with destinations([_sibling(name_of(output.path), ".node"), *paths.values()]) as files:
        _write_nodes(files[0].write, mesh, output)
        for file, shape in zip(files[1:], paths):
            none = Cells(kinds.lagrange(shape, 1), np.zeros((0, len(shape.corners)), np.int64))
            cells = blocks.get(shape, none)
            tags = [references_of(cells)[:, None]] if REF in cells.data else []
            counts = [len(cells), *([4] if shape == TETRA else []), len(tags)]
            _write_table(file.write, counts, [cells.nodes, *tags], cells.kind.name, None)


def _write_nodes(write: Any, mesh: Mesh, output: Output) -> None:
    fields = {name: field.values for name, field in mesh.data.items() if name != REF}
    if fields:
        listed = ", ".join(map(repr, fields))
        warn(f"{output.label}: tetgen has no names for the nodes' attributes, which are {listed}")
    tags = [references_of(mesh)[:, None]] if references_of(mesh).any() else []
    columns = [mesh.points, *(values.reshape(-1, 1) for values in fields.values()), *tags]
    counts = [len(mesh.points), 3, len(fields), len(tags)]
    _write_table(write, counts, columns, "nodes", output.options.get("float_fmt"))


def _write_table(
    write: Any, counts: list[int], columns: list[np.ndarray], what: str, float_fmt: str | None
) -> None:
    def rows(span: slice) -> list[np.ndarray]:
        return [np.arange(span.start, span.stop)[:, None], *(column[span] for column in columns)]

    write(f"{' '.join(map(str, counts))}\n".encode())
    write_rows(write, counts[0], rows, what, float_fmt)


def _table(path: Path) -> tuple[list[int], np.ndarray]:
    """The first line's numbers after the count, padded with zeros, and the rows."""
    numbers, lengths = ragged_of(whole(open_text(str(path))), b"#", str(path), commas=True)
    if not len(lengths):
        raise GmfError(f"{path}: the file is empty")
    head, numbers = as_integers(numbers[: lengths[0]]).tolist(), numbers[lengths[0] :]
    width = int(lengths[1]) if len(lengths) > 1 else 1
    if len(numbers) != head[0] * width:
        raise GmfError(f"{path}: expected {head[0]} rows of {width} numbers, found {len(numbers)}")
    return [*head[1:], 0, 0, 0], numbers.reshape(-1, width)


def _read(source: Input) -> Sequence[Mesh]:
    path = _sibling(source.path, ".node")
    try:
        mesh, base = _nodes(path)
        path = _sibling(source.path, ".ele")
        mesh.cells = [_elements(path, mesh.dimension)]
        degree = mesh.cells[0].kind.degree
        for suffix, shape in _FILES.items():
            path = _sibling(source.path, suffix)
            if shape.dimension < mesh.dimension and path.is_file():
                mesh.cells += _boundary(path, shape, degree)
    except DataError as error:
        raise GmfError(f"{path}: {error}") from None
    middles = _MIDDLES[mesh.dimension]
    for cells in mesh.cells:
        shape, nodes = cells.kind.shape, cells.kind.nodes
        order = corners_then_middles(shape, middles[shape]) if cells.kind.degree > 1 else nodes
        cells.nodes = reordered(cells.nodes - base, order, nodes)
    check_indices(mesh, source.path)
    return [mesh]


def _nodes(path: Path) -> tuple[Mesh, int]:
    """With the number of the first node."""
    (dimension, attributes, markers, *_), rows = _table(path)
    dimension = dimension or 3
    if dimension not in (2, 3) or min(attributes, markers) < 0 or not len(rows):
        raise DataError("expected nodes of dimension 2 or 3")
    if rows.shape[1] != 1 + dimension + attributes + markers:
        raise DataError(f"expected {1 + dimension + attributes + markers} numbers in a row")
    numbers = as_integers(rows[:, 0])
    if (np.diff(numbers) != 1).any():
        raise DataError("the nodes are not numbered one after the other")
    mesh = Mesh(rows[:, 1 : 1 + dimension].astype(float))
    if markers:
        mesh.data[REF] = Field(as_integers(rows[:, 1 + dimension + attributes]))
    for index in range(attributes):
        mesh.data[f"tetgen:attr{index + 1}"] = Field(rows[:, 1 + dimension + index].astype(float))
    return mesh, int(numbers[0])


def _elements(path: Path, dimension: int) -> Cells:
    (count, attributes, *_), rows = _table(path)
    shape = TETRA if dimension == 3 else TRIANGLE
    kind = kinds.with_node_count(shape, count or len(shape.corners))
    if kind is None or kind.degree > 2 or not kind.complete:
        raise DataError(f"there is no {shape.name} of {count} nodes")
    first = 1 + len(kind.nodes)
    if rows.shape[1] != first + max(attributes, 0):
        raise DataError(f"expected rows of {first + attributes} numbers")
    cells = Cells(kind, as_integers(rows[:, 1:first]))
    for index, values in enumerate(rows[:, first:].T):
        try:
            cells.data[f"tetgen:ref{index + 1}" if index else REF] = Field(
                as_integers(values).copy()
            )
        except DataError:
            cells.data[f"tetgen:attr{index + 1}"] = Field(values.copy())
    return cells


def _boundary(path: Path, shape: Shape, degree: int) -> list[Cells]:
    """Neighbours may follow the marker. Beside quadratic cells there may be the middles, or not."""
    (markers, *_), rows = _table(path)
    if not len(rows):
        return []
    for kind in (kinds.lagrange(shape, degree), kinds.lagrange(shape, 1)):
        end = 1 + len(kind.nodes)
        if rows.shape[1] >= end + bool(markers):
            data = {REF: Field(as_integers(rows[:, end]))} if markers else {}
            return [Cells(kind, as_integers(rows[:, 1:end]), data)]
    raise DataError(f"its rows of {rows.shape[1]} numbers are too short")


FORMATS = [Format("tetgen", _read, _write)]
