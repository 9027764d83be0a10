"""Settle what a foreign mesh leaves open: which array is the reference, and each field's type."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Union

import numpy as np

from ..codec.block import HeaderError, as_integers
from ..codec.keywords import FIELD_TYPE_NAMES, SYMMETRIC, field_width
from ..elements import kinds
from ..errors import GmfError, warn
from . import components
from .marks import Holder
from .mesh import REF, RESERVED, Cells, Field, Mesh, Sampling, first_of_each, size_of

FieldTypes = Union[Mapping[str, Union[str, int]], None]

POINT_IDS = "GlobalPointIds"
# What other formats call the reference, the likeliest first.
_TAGS = (
    *("gmsh:physical", "gmsh:geometrical", "cell_tags", "point_tags", "su2:tag", "ugrid:ref"),
    *("nastran:ref", "netgen:index", "avsucd:material", "tetgen:ref", "flac3d:zone"),
)
_BOOKKEEPING = re.compile(
    r"gmsh:.*|vtk(Original.*|Ghost.*|ValidPointMask|BlockColors|CompositeIndex|ProcessId)"
    r"|Global(Point|Cell|Node|Element)Ids?|HigherOrderDegrees|obj:group_ids|cell_ids"
)


def is_bookkeeping(name: str) -> bool:
    """Mmg would take such an array for a size map, so it is never written as a field."""
    return name in _TAGS or _BOOKKEEPING.fullmatch(name) is not None


def numeric_field(name: str, values: object, count: int, label: str) -> Field | None:
    """An array as (n,) or (n, k) numbers; None, with a warning, if it holds something else."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise GmfError(f"{label}: the rows of {name!r} differ in length") from None
    if array.ndim == 0 or len(array) != count:
        raise GmfError(f"{label}: {name!r} has shape {array.shape}, but {count} rows are needed")
    width = int(np.prod(array.shape[1:]))
    if array.dtype.kind not in "biuf" or not width:
        warn(f"{label}: left out {name!r}, which does not hold real numbers")
        return None
    if array.dtype.kind == "b":
        array = array.astype(np.uint8)
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        array = np.where(values.mask, np.nan, array)
    return Field(array.reshape(count) if width == 1 else array.reshape(count, width))


def with_references(mesh: Mesh, ref: str | None, label: str, guess: bool = True) -> Mesh:
    """Put references under their name and drop bookkeeping.

    They are the array ``ref``, or medit:ref, or another format's tag, or (with ``guess``) the
    first integer array, as meshio's own writer has it.
    """
    mesh = mesh.copy()
    if ref is not None and ref not in mesh.data and ref not in mesh.cell_fields():
        names = ", ".join(map(repr, dict.fromkeys([*mesh.data, *mesh.cell_fields()]))) or "none"
        raise GmfError(f"{label}: there is no array {ref!r} for the references (found: {names})")
    sides: tuple[list[Holder], ...] = ([mesh], list(mesh.cells))
    for holders in sides:
        chosen = _reference_name(holders, ref, guess)
        for holder in holders:
            count = size_of(holder)
            rest = {n: f for n, f in holder.data.items() if n != chosen and not is_bookkeeping(n)}
            if chosen is not None:
                rest.pop(REF, None)
                field = holder.data.get(chosen) or Field(np.zeros(count, np.int64))
                rest = {REF: Field(_as_references(chosen, field.values, label)), **rest}
            holder.data = rest
    return mesh


def _reference_name(holders: list[Holder], ref: str | None, guess: bool) -> str | None:
    examples = first_of_each(holder.data for holder in holders)
    for name in (ref, REF):
        if name in examples:
            return name
    integers = [
        name
        for name, field in examples.items()
        if field.values.dtype.kind in "iu" and field.values.ndim == 1 and name not in RESERVED
    ]
    tags = [name for name in _TAGS if name in integers]
    for name in tags:
        if any(name in holder.data and holder.data[name].values.any() for holder in holders):
            return name
    own = [name for name in integers if guess and not is_bookkeeping(name)]
    return next(iter(own + tags), None)


def _as_references(name: str, values: np.ndarray, label: str) -> np.ndarray:
    if values.ndim != 1:
        raise GmfError(f"{label}: the references {name!r} must have one value a row")
    try:
        return as_integers(values)
    except HeaderError as error:
        raise GmfError(f"{label}: the references {name!r}: {error}") from None


def with_field_types(mesh: Mesh, field_types: FieldTypes, label: str) -> Mesh:
    mesh = mesh.copy()
    codes = {key: code for code, name in FIELD_TYPE_NAMES.items() for key in (code, name)}
    for name, wanted in (field_types or {}).items():
        holders = [holder for holder in mesh.holders if name in holder.data]
        if wanted not in codes:
            choices = ", ".join(FIELD_TYPE_NAMES.values())
            raise GmfError(
                f"{label}: the type of {name!r} must be one of {choices}, not {wanted!r}"
            )
        if not holders:
            raise GmfError(f"{label}: field_types names {name!r}, but the mesh has no such array")
        for holder in holders:
            field = _retyped(holder, holder.data[name], codes[wanted], mesh.dimension)
            if field is None:
                shape = holder.data[name].values.shape
                kind = FIELD_TYPE_NAMES[codes[wanted]]
                raise GmfError(f"{label}: {name!r}, of shape {shape}, cannot be a {kind} field")
            holder.data[name] = field
    return mesh


def _retyped(holder: Holder, field: Field, field_type: int, dimension: int) -> Field | None:
    for each in (dimension, 3, 2):
        if field.components == field_width(field_type, each):
            return replace(field, type=field_type, dimension=each)
    if field_type == SYMMETRIC and field.components == dimension**2:
        full = field.values.reshape(len(field.values), field.nodes, dimension, dimension)
        if np.allclose(full, full.swapaxes(2, 3), rtol=1e-12, atol=0, equal_nan=True):
            return components.converted(components.typed(field, dimension), dimension, SYMMETRIC)
    # Several values of the type in each cell are a high-order field on the lattice.
    nodes, surplus = divmod(field.nodes * field.components, field_width(field_type, dimension))
    if isinstance(holder, Cells) and holder.kind.nodes and holder.dimension and not surplus:
        kind = kinds.with_node_count(holder.kind.shape, nodes)
        if kind is not None:
            return Field(field.values, field_type, dimension, Sampling(kind.degree, kind.positions))
    return None


def check_indices(mesh: Mesh, label: str) -> None:
    for cells in filter(len, mesh.cells):
        for found in (int(cells.nodes.min()), int(cells.nodes.max())):
            if not 0 <= found < len(mesh.points):
                raise GmfError(
                    f"{label}: {cells.kind.name}: expected a point index from 0 to "
                    f"{len(mesh.points) - 1}, found {found}"
                )
