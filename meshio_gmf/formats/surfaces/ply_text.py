"""The vertices and faces of a PLY file in text, which has a line for each."""

from __future__ import annotations

import numpy as np

from ...elements.kinds import POLYGON
from ...errors import DataError, errors_about, warn
from ...mesh import ragged
from ...mesh.mesh import Cells, Field, Mesh
from ...mesh.validation import check_indices
from ...numbers.arrays import as_integers
from ..text.lines import Span, lines_in, next_lines, whole
from ..text.tables import Rows, gathered, narrow, table_of
from .parts import blocks_of

# The words of an element's line in the header, then those of each of its properties.
Element = list[list[str]]
_NODES = "vertex_indices"


def mesh_of_text(elements: list[Element], body: bytes, path: str) -> Mesh:
    rest = whole(body.replace(b"\r", b"\n") + b"\n")
    mesh, faces = None, []
    with errors_about(path):
        for (_, name, count), *properties in elements:
            lines, rest = next_lines(rest, int(count), b"#", f"{path}: {name}")
            if any(len(words) != (5 if words[1:2] == ["list"] else 3) for words in properties):
                raise DataError(f"expected a type and a name for each property of {name}")
            if name == "vertex":
                mesh = _vertices(lines, properties, f"{path}: vertex")
            else:
                faces = blocks_of(_faces(lines, properties, f"{path}: face"))
        if mesh is None:
            raise DataError("there are no vertices")
    mesh.cells = faces
    check_indices(mesh, path)
    return mesh


def _typed(values: np.ndarray, name: str) -> np.ndarray:
    if name in ("float", "float32"):
        with np.errstate(over="ignore"):
            return values.astype(np.float32)
    return values.astype(float) if name == "double" else as_integers(values)


def _vertices(lines: Span, properties: Element, where: str) -> Mesh:
    names = [words[-1] for words in properties]
    if "x" not in names or any(words[1] == "list" for words in properties):
        raise DataError("expected the property x of each vertex, and no list")
    (table,) = table_of(lines, [("r", len(properties))], b"#", where)
    columns = {name: _typed(values, kind) for (_, kind, name), values in zip(properties, table.T)}
    points = np.column_stack([columns.pop(axis) for axis in "xyz" if axis in columns])
    points = points if points.dtype.kind == "f" else points.astype(float)
    return Mesh(points, data={name: Field(values) for name, values in columns.items()})


def _faces(lines: Span, properties: Element, where: str) -> Cells:
    lists = [words[-1] for words in properties if words[1] == "list"]
    if lists.count(_NODES) != 1:
        raise DataError(f"expected one list {_NODES} for each face")
    if others := [name for name in lists if name != _NODES]:
        warn(f"{where}: left out the lists {', '.join(others)}, which our reader does not take")

    def parse(piece: bytes) -> Rows[str]:
        values, offsets = lines_in(piece, "r" if len(properties) > 1 else "i", where)
        places = offsets[:-1]
        for _, kind, *_, name in properties:
            if (places >= offsets[1:]).any():
                raise DataError(f"a face has no value of {name}")
            own, places = values[places], places + 1
            if kind != "list":
                yield name, [_typed(own, kind)]
                continue
            sizes = as_integers(own)
            if ((sizes < (name == _NODES)) | (sizes > offsets[1:] - places)).any():
                raise DataError(f"the count of a face's {name} does not fit its line")
            if name == _NODES:
                yield "", [narrow(values[ragged.spans(places, sizes)[1]]), sizes]
            places = places + sizes

    if len({words[-1] for words in properties}) < len(properties):
        raise DataError("two properties of the faces have the same name")
    found = gathered(lines, "faces", parse)
    nodes, sizes = found.pop("")
    data = {name: Field(values) for name, (values,) in found.items()}
    return Cells(POLYGON, nodes, data, face_offsets=ragged.offsets_of(sizes))
